#pragma once

#include "terrace/products/product_file.hpp"

namespace terrace::inline products {

// Sets the file's bytes, or writes them, with its error and the numbers that engines ask for.
// `heights` are the terrain's, at the longitudes of `place`.
void put_heightmap(const Terrain& terrain, const HeightField& heights, const Place& place,
                   const Shaping& shaping, const ProductTarget& target, ProductFile& file);

}  // namespace terrace::inline products
