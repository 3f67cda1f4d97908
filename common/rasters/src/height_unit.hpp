#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "terrace/rasters/source_options.hpp"

namespace terrace::inline rasters {

// Units are their length in metres.
double length_of(HeightUnit unit);

// From a file's spelling of a unit; empty if it is not a known length.
std::optional<double> length_named(std::string_view spelling);

// Such as "ft".
std::string unit_symbol(double length);

}  // namespace terrace::inline rasters
