#pragma once

#include <cstddef>
#include <functional>

#include "terrace/core/error.hpp"

namespace terrace::inline query {

// What the work for one request answers to. Any thread may call it.
struct Supervisor {
  // Whether nobody wants the result any more.
  std::function<bool()> cancelled = [] { return false; };
  // Told about how much memory the work needs in all, as that grows. Throws if there is no room.
  std::function<void(std::size_t bytes)> hold = [](std::size_t /*bytes*/) {};

  void check_cancelled() const {
    if (cancelled()) throw Error(Fault::kCancelled, "the request was cancelled; ask again");
  }
};

}  // namespace terrace::inline query
