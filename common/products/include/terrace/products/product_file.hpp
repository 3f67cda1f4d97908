#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "terrace/analysis/verdict_raster.hpp"
#include "terrace/describe/dataset_json.hpp"
#include "terrace/products/shaping.hpp"
#include "terrace/terrain/terrain.hpp"

namespace terrace::inline products {

struct ProductTarget {
  const OutputFormat& format;
  std::filesystem::path path;  // with none, the file is made in memory
  int threads = 1;
  std::int64_t most_cells = INT64_MAX;
  // Told an output's count of cells before any is made. It may wait for room, or throw.
  std::function<void(std::int64_t cells)> make_room = [](std::int64_t /*cells*/) {};
};

struct ProductFile {
  Bytes bytes;  // if it was made in memory
  Metres max_error;
  std::string bound;  // what that means, unless it is simply the error of each height
  Json size;
  std::string size_text;
  std::string summary;  // of any verdicts
  std::vector<std::string> notes;
  std::optional<std::array<double, 6>> geotransform;  // of a raster
};

// A question's answer for each sample, with the words for it.
struct VerdictLayer {
  VerdictRaster raster;
  Quantity quantity = Quantity::kVisibility;
  std::string question;
  std::string yes;
  std::string no;
  std::string uncertain;
  std::int64_t samples = 0;          // of which it was asked
  std::optional<MapPoint> observer;  // in the dataset's CRS
  std::vector<std::string> notes;
};

// Any file but a sketch. `terrain` answers what request_for made of `asked`. With `verdicts`, the
// file is of those.
ProductFile make_product(const Terrain& terrain, const Request& asked, const Shaping& shaping,
                         const ProductTarget& target, const VerdictLayer* verdicts = nullptr);

}  // namespace terrace::inline products
