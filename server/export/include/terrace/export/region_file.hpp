#pragma once

#include "terrace/core/place.hpp"
#include "terrace/export/export.hpp"
#include "terrace/query/answer.hpp"
#include "terrace/writers/output_formats.hpp"

namespace terrace {

// A finished file of a place, made in memory. With no tolerance it has the stored heights, or for
// curves, which cannot reach those, automatic quality.
Export region_file(TileSource& source, FileKind kind, const Place& place,
                   std::optional<Metres> tolerance, const AnswerOptions& options = {});

}  // namespace terrace
