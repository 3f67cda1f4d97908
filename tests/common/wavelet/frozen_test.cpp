#include <gtest/gtest.h>

#include <fstream>
#include <sstream>

#include "frozen_digests.hpp"

namespace terrace::testing {
namespace {

// Clients keep streams and resume seals, so other bytes need another format version.
TEST(FrozenGridStream, VersionOneKeepsItsBytesAndHeights) {
  std::ostringstream frozen;
  frozen << std::ifstream(TERRACE_FROZEN_DIGESTS).rdbuf();
  EXPECT_EQ(grid_digests(), frozen.str());
}

}  // namespace
}  // namespace terrace::testing
