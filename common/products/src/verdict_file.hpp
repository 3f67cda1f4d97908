#pragma once

// Viewsheds and steep ground as files.

#include "terrace/products/product_file.hpp"

namespace terrace::inline products {

// Also puts `settling_error` in the report, if a finer error would help.
VerdictLayer steep_layer(const HeightField& heights, Metres error, const DatasetInfo& dataset,
                         double degrees, Json& report);

// Adds its counts and notes.
void report_verdicts(const VerdictLayer& layer, ProductFile& file);

// As a raster, an overlay or polygons.
void put_verdicts(const VerdictLayer& layer, RasterFacts facts, const ProductTarget& target,
                  ProductFile& file);

}  // namespace terrace::inline products
