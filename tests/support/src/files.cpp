#include "terrace/testing/files.hpp"

#include <cstdlib>
#include <stdexcept>
#include <string>

namespace terrace::testing {

TempFolder::TempFolder() {
  std::string name = std::filesystem::temp_directory_path() / "terrace-test-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot make " + name);
  path_ = name;
}

TempFolder::~TempFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(path_, ignored);
}

std::filesystem::path shared_path(std::string_view relative) {
  return std::filesystem::path(TERRACE_SHARED_FOLDER) / relative;
}

std::string utf16(std::string_view ascii, bool big_endian) {
  std::string wide = big_endian ? "\xFE\xFF" : "\xFF\xFE";
  for (const char c : ascii) wide += big_endian ? std::string{'\0', c} : std::string{c, '\0'};
  return wide;
}

}  // namespace terrace::testing
