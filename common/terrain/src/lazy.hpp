#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>

namespace terrace {

inline thread_local std::uint64_t lazy_values_made = 0;

// A value that the first of several threads to need it makes.
template <class Value>
class Lazy {
 public:
  template <class Make>
  const Value& get(Make make) const {
    if (!ready_.load(std::memory_order_acquire)) {
      const std::lock_guard lock(mutex_);
      if (!value_) {
        ++lazy_values_made;
        value_ = std::make_unique<Value>(make());
      }
      ready_.store(true, std::memory_order_release);
    }
    return *value_;
  }

 private:
  mutable std::atomic<bool> ready_ = false;
  mutable std::mutex mutex_;
  mutable std::unique_ptr<Value> value_;
};

}  // namespace terrace
