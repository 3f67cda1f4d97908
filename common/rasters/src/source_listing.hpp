#pragma once

#include <vector>

#include "terrace/files/source_file.hpp"

namespace terrace::inline rasters {

// Whether `path` is named like a file that only describes a raster beside it, such as a .prj.
bool is_side_file(const std::string& path);

// The files that may hold rasters: `paths` in order, with each folder and archive replaced by its
// contents in order of name, and without side files such as .prj.
std::vector<SourceFile> list_source_files(const std::vector<std::filesystem::path>& paths);

}  // namespace terrace::inline rasters
