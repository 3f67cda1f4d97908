#pragma once

#include <cstddef>
#include <list>
#include <map>
#include <utility>

namespace terrace::inline base {

// Values by key. Past its capacity it drops those that were used longest ago. It has no lock.
template <class Key, class Value>
class Lru {
 public:
  // In the units of `put`'s weights.
  explicit Lru(std::size_t capacity = 0) : capacity_(capacity) {}
  Lru(Lru&&) noexcept = default;
  Lru& operator=(Lru&&) noexcept = default;

  // Counts as a use. Null if there is none; otherwise good until the next `put`.
  Value* find(const Key& key) {
    const auto found = entries_.find(key);
    if (found == entries_.end()) return nullptr;
    oldest_first_.splice(oldest_first_.end(), oldest_first_, found->second.age);
    return &found->second.value;
  }

  // Replaces any value of that key. One that outweighs the capacity is not kept, and drops no
  // other.
  void put(Key key, Value value, std::size_t weight = 1) {
    if (const auto old = entries_.find(key); old != entries_.end()) drop(old);
    if (weight > capacity_) return;
    while (weight > capacity_ - weight_) drop(entries_.find(*oldest_first_.front()));
    const auto added = entries_.emplace(std::move(key), Entry{std::move(value), weight}).first;
    added->second.age = oldest_first_.insert(oldest_first_.end(), &added->first);
    weight_ += weight;
  }

 private:
  struct Entry {
    Value value;
    std::size_t weight = 0;
    typename std::list<const Key*>::iterator age;
  };

  void drop(typename std::map<Key, Entry>::iterator entry) {
    weight_ -= entry->second.weight;
    oldest_first_.erase(entry->second.age);
    entries_.erase(entry);
  }

  std::size_t capacity_;
  std::size_t weight_ = 0;
  std::map<Key, Entry> entries_;
  std::list<const Key*> oldest_first_;
};

}  // namespace terrace::inline base
