#pragma once

// A dataset for other clients: the tiles of Cesium, MapLibre and other maps, and the preview.

#include "route_call.hpp"

namespace terrace::inline api {

HttpResponse cesium_layer_response(RouteCall& call);
HttpResponse cesium_tile_response(RouteCall& call);
HttpResponse terrarium_listing_response(RouteCall& call);
HttpResponse terrarium_tile_response(RouteCall& call);
HttpResponse terrain_rgb_listing_response(RouteCall& call);
HttpResponse terrain_rgb_tile_response(RouteCall& call);
HttpResponse preview_response(RouteCall& call);
HttpResponse hillshade_tile_response(RouteCall& call);
HttpResponse slope_tile_response(RouteCall& call);
HttpResponse relief_tile_response(RouteCall& call);

}  // namespace terrace::inline api
