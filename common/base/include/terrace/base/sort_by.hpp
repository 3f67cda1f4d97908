#pragma once

#include <algorithm>
#include <functional>
#include <vector>

namespace terrace::inline base {

// Keeps equals in their order. GCC 12's own stable sort uses what Clang reports as deprecated.
template <class Item, class Key>
void stable_sort_by(std::vector<Item>& items, Key key) {
  std::vector<std::pair<std::decay_t<std::invoke_result_t<Key, Item&>>, std::size_t>> order;
  order.reserve(items.size());
  for (Item& item : items) order.emplace_back(std::invoke(key, item), order.size());
  std::ranges::sort(order);
  std::vector<Item> sorted;
  sorted.reserve(items.size());
  for (const auto& [own_key, i] : order) sorted.push_back(std::move(items[i]));
  items = std::move(sorted);
}

}  // namespace terrace::inline base
