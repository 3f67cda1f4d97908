// The WebAssembly build has one thread, and its standard library has no mutex.
#pragma once

#include <mutex>

// NOLINTBEGIN(readability-identifier-naming): the names are the standard's.
namespace std {

struct mutex {
  void lock() {}
  void unlock() {}
};

struct unique_lock : mutex {
  explicit unique_lock(mutex& /*locked*/) {}
};

}  // namespace std
// NOLINTEND(readability-identifier-naming)
