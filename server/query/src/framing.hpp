#pragma once

#include "terrace/proto/plan.hpp"
#include "terrace/query/tile_source.hpp"

namespace terrace::inline query {

// From which level an answer sees its dataset, and its region as seen from there.
struct Framing {
  View view;
  Region region;
};

// `source` sees the dataset as it is stored.
Framing frame_query(TileSource& source, const Query& query);

}  // namespace terrace::inline query
