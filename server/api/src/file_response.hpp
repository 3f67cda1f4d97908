// Responses that hold a file made from a dataset, and the names under which they are kept.
#pragma once

#include <functional>
#include <string>

#include "route_call.hpp"
#include "terrace/export/export.hpp"
#include "terrace/export/picture_tiles.hpp"

namespace terrace::inline api {

HttpResponse file_response(const char* media_type, const Export& file);

// Changes with all that a dataset's files depend on.
std::string version_of(const DatasetInfo& dataset);

// A tile of a web map that `make` reads from `source`. It is made again only once an edit has
// touched its ground. `kind` names all else that it depends on.
HttpResponse web_tile_response(RouteCall& call, TileSource& source, WebTile tile,
                               const std::string& kind, const MadeResponses::Make& make);
HttpResponse picture_response(RouteCall& call, TileSource& source, WebTile tile, Picture picture);

}  // namespace terrace::inline api
