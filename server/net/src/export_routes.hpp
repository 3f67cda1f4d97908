#pragma once

#include "http.hpp"
#include "service.hpp"
#include "terrace/query/tile_source.hpp"

namespace terrace {

// Under /v1/datasets/NAME: Cesium's and MapLibre's tiles, region files and the preview. Nothing if
// the path is none of those.
std::optional<HttpResponse> export_response(Service& service, TileSource& source,
                                            const HttpRequest& request, const Target& target);

// The catalogue page, at /.
HttpResponse page_response(std::span<const DatasetInfo> datasets, const HttpRequest& request,
                           const Target& target);
// Its style sheet or script, if the path names one.
std::optional<HttpResponse> asset_response(const Target& target);

}  // namespace terrace
