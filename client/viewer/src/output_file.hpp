#pragma once

#include <filesystem>

#include "terrace/core/bytes.hpp"

namespace terrace {

// Throws now what `replace_file` would throw only after the wait for the terrain.
void check_writable(const std::filesystem::path& path);

// All or nothing.
void replace_file(const std::filesystem::path& path, ByteView bytes);

}  // namespace terrace
