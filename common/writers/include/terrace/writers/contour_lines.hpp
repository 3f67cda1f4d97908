#pragma once

#include <functional>
#include <span>

#include "terrace/core/height_field.hpp"

namespace terrace::inline writers {

// As gdal_contour finds them, a row at a time. Throws once they pass limits::kMaxContourPoints.
void trace_contours(
    const HeightField& field, double interval,
    const std::function<void(double height, std::span<const GridPoint> line)>& take);

}  // namespace terrace::inline writers
