#include <gtest/gtest.h>

#include <fstream>
#include <sstream>

#include "frozen_digests.hpp"

namespace terrace::testing {
namespace {

TEST(FrozenGridStream, VersionOneDecodesToTheSameHeights) {
  std::ostringstream frozen;
  frozen << std::ifstream(TERRACE_FROZEN "/frozen_digests.txt").rdbuf();
  EXPECT_EQ(grid_digests(TERRACE_FROZEN), frozen.str());
}

}  // namespace
}  // namespace terrace::testing
