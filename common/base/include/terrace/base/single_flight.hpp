#pragma once

#include <future>
#include <map>
#include <mutex>

#include "terrace/core/error.hpp"

namespace terrace::inline base {

// Lets threads that want the same value at once share the work of one.
template <class Key, class Value>
class SingleFlight {
 public:
  // They share a failure too, unless that one was cancelled or had no room. Then another tries.
  template <class Make>
  Value run(const Key& key, const Make& make) {
    std::unique_lock lock(mutex_);
    for (auto other = running_.find(key); other != running_.end(); other = running_.find(key)) {
      const std::shared_future<Value> value = other->second;
      lock.unlock();
      try {
        return value.get();
      } catch (const Error& error) {
        if (error.fault() != Fault::kCancelled && error.fault() != Fault::kUnavailable) throw;
      }
      lock.lock();
    }
    std::packaged_task<Value()> task(make);
    const auto entry = running_.emplace(key, task.get_future()).first;
    const std::shared_future<Value> value = entry->second;
    lock.unlock();
    task();
    lock.lock();
    running_.erase(entry);
    return value.get();
  }

 private:
  std::mutex mutex_;
  std::map<Key, std::shared_future<Value>> running_;
};

}  // namespace terrace::inline base
