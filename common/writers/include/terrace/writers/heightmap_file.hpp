#pragma once

#include <cstdint>
#include <filesystem>
#include <span>

#include "terrace/writers/output_formats.hpp"

namespace terrace::inline writers {

// A square of 16-bit values from the top row down, as a grey PNG or as little-endian raw numbers.
// With no path the file is made in memory.
Bytes write_heightmap(const std::filesystem::path& path, const OutputFormat& format, int side,
                      std::span<const std::uint16_t> values);

}  // namespace terrace::inline writers
