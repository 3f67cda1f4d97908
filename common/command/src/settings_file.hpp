#pragma once

#include <string>
#include <utility>
#include <vector>

namespace terrace::inline command {

// Each flag's name, without its dashes, and its value. Throws UsageError.
std::vector<std::pair<std::string, std::string>> read_settings_file(const std::string& path);

}  // namespace terrace::inline command
