#pragma once

#include <functional>
#include <span>

#include "terrace/core/window.hpp"

namespace terrace::inline rasters {

using WindowReader = std::function<void(const Window&, std::span<double>)>;

// Closes a window read from a global grid: the column after `globe` repeats its first, and all of
// a pole's row has one height.
void close_globe(const Window& globe, const WindowReader& read, const Window& window,
                 std::span<double> metres);

}  // namespace terrace::inline rasters
