#pragma once

#include <filesystem>

#include "terrace/core/height_field.hpp"
#include "terrace/core/units.hpp"

namespace terrace::inline writers {

// A PNG of differences in height: red below 0, blue above, and clear where there is none. Returns
// the size from which the colours are at their deepest.
Metres write_change_picture(const std::filesystem::path& path, const HeightField& rises);

}  // namespace terrace::inline writers
