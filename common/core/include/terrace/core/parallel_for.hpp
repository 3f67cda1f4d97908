#pragma once

#ifndef TERRACE_BUILDING
#pragma message("terrace/core/parallel_for.hpp is deprecated: it is internal to Terrace")
#endif

#include <cstddef>
#include <functional>

namespace terrace {

// The processors that this process may run on.
int available_cores();

// Calls `work` for 0..count-1 on up to `threads` threads, the caller's among them. The first
// exception stops new work, and is thrown again once the rest has ended.
void parallel_for(std::size_t count, int threads, const std::function<void(std::size_t)>& work);

}  // namespace terrace
