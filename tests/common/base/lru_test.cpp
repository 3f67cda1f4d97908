#include "terrace/base/lru.hpp"

#include <gtest/gtest.h>

#include <algorithm>
#include <random>
#include <vector>

namespace terrace {
namespace {

TEST(Lru, KeepsWhatAPlainListWould) {
  struct Kept {
    int key;
    int value;
    std::size_t weight;
  };
  constexpr std::size_t kCapacity = 20;
  std::mt19937 random(1);
  Lru<int, int> lru(kCapacity);
  std::vector<Kept> oldest_first;
  for (int step = 0; step < 5000; ++step) {
    const auto key = static_cast<int>(random() % 12);
    const auto known = std::ranges::find(oldest_first, key, &Kept::key);
    if (random() % 2 == 0) {
      const int* found = lru.find(key);
      ASSERT_EQ(found != nullptr ? *found : -1, known != oldest_first.end() ? known->value : -1);
      if (found != nullptr) std::rotate(known, known + 1, oldest_first.end());
      continue;
    }
    const std::size_t weight = step % 50 == 0 ? kCapacity + 1 : random() % 7;
    lru.put(key, step, weight);
    if (known != oldest_first.end()) oldest_first.erase(known);
    if (weight <= kCapacity) oldest_first.push_back({key, step, weight});
    std::size_t total = 0;
    for (const Kept& kept : oldest_first) total += kept.weight;
    for (; total > kCapacity; oldest_first.erase(oldest_first.begin()))
      total -= oldest_first.front().weight;
  }
}

}  // namespace
}  // namespace terrace
