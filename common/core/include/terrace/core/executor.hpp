#pragma once

#include <cstddef>
#include <functional>

namespace terrace {

// Calls `work` once for each of 0..count-1, in any order and on any threads, and returns when all
// have ended. It must pass on an exception that `work` throws.
using Executor =
    std::function<void(std::size_t count, const std::function<void(std::size_t)>& work)>;

// Starts threads for each call, so that there are up to `threads` with the caller's.
Executor on_threads(int threads);

}  // namespace terrace
