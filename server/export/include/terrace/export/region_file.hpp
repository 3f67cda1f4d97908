#pragma once

#include "terrace/core/place.hpp"
#include "terrace/export/export.hpp"
#include "terrace/products/shaping.hpp"
#include "terrace/query/answer.hpp"
#include "terrace/writers/output_formats.hpp"

namespace terrace::inline exports {

// A finished file of a place, made in memory. With no tolerance it has the stored heights, or for
// curves, which cannot reach those, automatic quality.
Export region_file(TileSource& source, const OutputFormat& format, const Place& place,
                   std::optional<Metres> tolerance, const Shaping& shaping, int threads = 1);

}  // namespace terrace::inline exports
