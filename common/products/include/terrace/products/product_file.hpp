#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "terrace/describe/dataset_json.hpp"
#include "terrace/products/shaping.hpp"
#include "terrace/terrain/terrain.hpp"

namespace terrace::inline products {

struct ProductTarget {
  const OutputFormat& format;
  std::filesystem::path path;  // with none, the file is made in memory
  int threads = 1;
  std::int64_t most_cells = INT64_MAX;
};

struct ProductFile {
  Bytes bytes;  // if it was made in memory
  Metres max_error;
  std::string bound;  // what that means, unless it is simply the error of each height
  Json size;
  std::string size_text;
  std::vector<std::string> notes;
  std::optional<std::array<double, 6>> geotransform;  // of a raster
};

// Any file but a sketch. `terrain` answers what request_for made of `asked`.
ProductFile make_product(const Terrain& terrain, const Request& asked, const Shaping& shaping,
                         const ProductTarget& target);

}  // namespace terrace::inline products
