#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "terrace/core/error.hpp"

namespace terrace {

struct SourceFile {
  std::string name;   // as the user knows it
  std::string path;   // as GDAL opens it
  bool named = true;  // false if it was merely found in a folder or an archive

  // Throws a message that starts with the file's name and goes on with `complaint`.
  [[noreturn]] void refuse(const std::string& complaint, Fault fault = Fault::kBadRequest) const;
  // `detail` is empty, or in brackets after a space.
  [[noreturn]] void refuse_as_damaged(const std::string& detail) const;
};

// Whether `path` is named like a file that only describes a raster beside it, such as a .prj.
bool is_side_file(const std::string& path);

// Throws unless `path` is a file or folder on this machine that can be read.
SourceFile local_file(const std::filesystem::path& path);

// The files that may hold rasters: `paths` in order, with each folder and archive replaced by its
// contents in order of name, and without side files such as .prj.
std::vector<SourceFile> list_source_files(const std::vector<std::filesystem::path>& paths);

}  // namespace terrace
