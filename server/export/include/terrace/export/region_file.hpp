#pragma once

#include "terrace/core/place.hpp"
#include "terrace/export/export.hpp"
#include "terrace/formats/file_kind.hpp"
#include "terrace/query/answer.hpp"

namespace terrace {

// A finished raster, picture or mesh of a place, made in memory.
Export region_file(TileSource& source, FileKind kind, const Place& place, Metres tolerance,
                   const AnswerOptions& options = {});

}  // namespace terrace
