#pragma once

#include <optional>
#include <string>

#include "terrace/files/source_file.hpp"
#include "terrace/gdal/gdal_session.hpp"

namespace terrace::inline rasters {

bool is_picture(GDALDataset& dataset);

// From 1; 0 if there is none. GDAL makes a mask of it only for some types and counts of bands.
int alpha_band_of(GDALDataset& dataset);

// The band that holds heights, from 1. Throws, listing the bands, unless it is `asked` or plain.
int choose_band(GDALDataset& dataset, std::optional<int> asked, const SourceFile& file);

struct Subdataset {
  int number = 1;
  std::string path;
};

// Likewise for a file that has no bands of its own.
Subdataset choose_subdataset(GDALDataset& dataset, std::optional<int> asked,
                             const SourceFile& file);

}  // namespace terrace::inline rasters
