#pragma once

#include <filesystem>
#include <string_view>

namespace terrace {

// Makes or replaces a file, atomically.
void write_text(const std::filesystem::path& path, std::string_view text);

}  // namespace terrace
