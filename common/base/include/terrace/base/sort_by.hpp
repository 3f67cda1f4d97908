#pragma once

#include <algorithm>
#include <functional>
#include <numeric>
#include <vector>

namespace terrace::inline base {

// Keeps equals in their order. GCC 12's own stable sort uses what Clang reports as deprecated.
template <class Item, class Key>
void stable_sort_by(std::vector<Item>& items, Key key) {
  std::vector<std::size_t> order(items.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {},
                    [&](std::size_t i) { return std::pair(std::invoke(key, items[i]), i); });
  std::vector<Item> sorted;
  sorted.reserve(items.size());
  for (const std::size_t i : order) sorted.push_back(std::move(items[i]));
  items = std::move(sorted);
}

}  // namespace terrace::inline base
