// CLI11's own reader splits a value at its spaces, and would keep only the end of a path.

#include "settings_file.hpp"

#include <filesystem>
#include <fstream>
#include <sstream>

#include "terrace/command/command.hpp"
#include "terrace/core/error.hpp"
#include "terrace/files/spelling.hpp"

namespace terrace::inline command {
namespace {

// A comment starts with '#' or ';', after a blank and outside quotes.
std::string_view without_comment(std::string_view line) {
  bool quoted = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (line[i] == '"') quoted = !quoted;
    const bool after_blank = i == 0 || line[i - 1] == ' ' || line[i - 1] == '\t';
    if (!quoted && after_blank && (line[i] == '#' || line[i] == ';')) return line.substr(0, i);
  }
  return line;
}

}  // namespace

std::vector<std::pair<std::string, std::string>> read_settings_file(const std::string& path) {
  std::error_code ignored;
  std::ifstream file(path, std::ios::binary);
  if (!file || std::filesystem::is_directory(path, ignored))
    throw UsageError(in_quotes(path) + " cannot be read; give a file of 'flag = value' lines");
  std::vector<std::pair<std::string, std::string>> settings;
  std::string text{std::istreambuf_iterator(file), {}};
  std::ranges::replace(text, '\r', '\n');
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) {
    if (line.find('\0') != std::string::npos)
      throw UsageError(in_quotes(path) + " is not plain text; save it as UTF-8");
    if (line.starts_with("\xEF\xBB\xBF")) line.erase(0, 3);
    const std::string_view setting = without_comment(line);
    if (trimmed(setting).empty()) continue;
    const std::size_t equals = setting.find('=');
    settings.emplace_back(
        lower_case(trimmed(setting.substr(0, equals))),
        equals == std::string::npos ? "true" : trimmed(setting.substr(equals + 1)));
  }
  return settings;
}

}  // namespace terrace::inline command
