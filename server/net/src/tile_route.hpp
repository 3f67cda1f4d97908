#pragma once

#include "http.hpp"
#include "terrace/query/tile_source.hpp"

namespace terrace {

// /v1/datasets/NAME/tiles/KIND/LEVEL/X/Y
HttpResponse tile_response(TileSource& source, const Target& target);

}  // namespace terrace
