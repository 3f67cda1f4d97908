#pragma once

#include <filesystem>
#include <string>
#include <string_view>

namespace terrace::testing {

// A fresh folder that goes away with this object.
class TempFolder {
 public:
  TempFolder();
  ~TempFolder();
  TempFolder(const TempFolder&) = delete;
  TempFolder& operator=(const TempFolder&) = delete;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(std::string_view name) const { return path_ / name; }

 private:
  std::filesystem::path path_;
};

// A path in the sample data beside the checkout, such as "data/dem". A test that needs it calls
// GTEST_SKIP() if it does not exist.
std::filesystem::path shared_path(std::string_view relative);

// With its byte-order mark.
std::string utf16(std::string_view ascii, bool big_endian);

}  // namespace terrace::testing
