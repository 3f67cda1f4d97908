#pragma once

#include <filesystem>
#include <string>

#include "terrace/core/error.hpp"

namespace terrace::inline files {

struct SourceFile {
  std::string name;   // as the user knows it
  std::string path;   // absolute, or into an archive in the way of GDAL
  bool named = true;  // false if it was merely found in a folder or an archive

  // Throws a message that starts with the file's name and goes on with `complaint`.
  [[noreturn]] void refuse(const std::string& complaint, Fault fault = Fault::kBadRequest) const;
  // `detail` is empty, or in brackets after a space.
  [[noreturn]] void refuse_as_damaged(const std::string& detail) const;
};

// Throws unless `path` is a file or folder on this machine that can be read.
SourceFile local_file(const std::filesystem::path& path);

}  // namespace terrace::inline files
