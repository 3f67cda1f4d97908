#pragma once

#include "terrace/products/product_file.hpp"

namespace terrace::inline products {

struct MapSource {
  const Terrain& terrain;
  HeightField heights;  // of the terrain, at the longitudes that were asked for
  Metres max_error;
  const Place& place;
  const VerdictLayer* verdicts = nullptr;
};

// Sets the file's bytes, or writes them, and its size.
void put_map(const MapSource& source, const Shaping& shaping, const ProductTarget& target,
             ProductFile& file);

}  // namespace terrace::inline products
