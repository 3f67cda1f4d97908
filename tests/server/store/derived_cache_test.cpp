#include "terrace/store/derived_cache.hpp"

#include <gtest/gtest.h>

#include <thread>

#include "terrace/testing/files.hpp"

namespace terrace::testing {
namespace {

Bytes slow_value() {
  std::this_thread::sleep_for(std::chrono::milliseconds(20));
  return {1, 2, 3};
}

TEST(DerivedCache, MakesAValueOnceForAllThreadsAndForLaterRuns) {
  const TempFolder folder;
  for (const unsigned made : {1U, 0U}) {
    DerivedCache cache(folder / "derived", 1 << 20);
    std::vector<std::jthread> askers(8);
    for (std::jthread& asker : askers) {
      asker = std::jthread([&] { EXPECT_EQ(*cache.get({7}, slow_value), (Bytes{1, 2, 3})); });
    }
    askers.clear();
    EXPECT_EQ(cache.made(), made);
  }
}

TEST(DerivedCache, ReplacesADamagedFile) {
  const TempFolder folder;
  DerivedCache(folder / "derived", 1 << 20).get({7}, slow_value);
  std::filesystem::resize_file(folder / "derived", 5000);
  DerivedCache cache(folder / "derived", 1 << 20);
  EXPECT_EQ(*cache.get({7}, slow_value), (Bytes{1, 2, 3}));
  EXPECT_EQ(cache.made(), 1U);
}

}  // namespace
}  // namespace terrace::testing
