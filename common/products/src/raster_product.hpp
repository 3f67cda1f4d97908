#pragma once

#include "terrace/products/product_file.hpp"

namespace terrace::inline products {

// Sets the file's bytes, or writes them, and its size and position.
inline void put_raster_file(const HeightField& field, const RasterFacts& facts,
                            const ProductTarget& target, ProductFile& file) {
  const Window& window = field.window;
  file.size.update({{"width", window.width()}, {"height", window.height()}});
  file.size_text =
      std::to_string(window.width()) + " x " + std::to_string(window.height()) + " samples";
  file.geotransform = geotransform_of(field);
  if (target.path.empty()) {
    file.bytes = raster_bytes(target.format, field, facts);
  } else {
    write_raster(target.path, field, facts);
  }
}

}  // namespace terrace::inline products
