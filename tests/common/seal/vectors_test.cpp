#include "vectors.hpp"

#include <gtest/gtest.h>

namespace terrace::testing {
namespace {

// Clients keep seals, so other heights from these bytes need another format version.
TEST(SealVectors, DecodeToTheirFrozenHeightsAndBounds) {
  const VectorResults results = check_vectors(TERRACE_SEAL_VECTORS);
  EXPECT_GT(results.checks, 100);
  EXPECT_EQ(results.wrong, "");
}

}  // namespace
}  // namespace terrace::testing
