#include "route_table.hpp"

#include <array>

#include "catalogue_routes.hpp"
#include "export_routes.hpp"
#include "gis_routes.hpp"
#include "history_routes.hpp"
#include "map_routes.hpp"
#include "server_routes.hpp"
#include "tile_route.hpp"
#include "topo_routes.hpp"

namespace terrace::inline api {

std::span<const Route> route_table() {
  using enum Methods;
  using enum Audience;
  using enum Queue;
  using enum StoreUse;
  using enum RequestKind;
  // The first that fits is taken.
  // clang-format off
  static constexpr auto kRoutes = std::to_array<Route>({
    {"healthz",                kGet, kAnyone,      kNetworkThread, kEachRequest, kHealth,    health_response},
    {"metrics",                kGet, kWholeServer, kShort,         kNone,        kHealth,    metrics_response},
    {"v1/stream",              kGet, kAnyToken,    kShort,         kEachRequest, kUpgrade,   upgrade_refusal},
    {"",                       kGet, kAnyToken,    kShort,         kEachRequest, kCatalogue, catalogue_page_response},
    {"catalogue.css",          kGet, kAnyToken,    kShort,         kEachRequest, kOther,     style_response},
    {"catalogue.js",           kGet, kAnyToken,    kShort,         kEachRequest, kOther,     script_response},
    {"v1/datasets",            kGet, kAnyToken,    kShort,         kEachRequest, kCatalogue, catalogue_response},
    {"v1/web/{file}",          kGet, kAnyone,      kShort,         kNone,        kOther,     web_file_response},
    {"v1/wmts",                kGet, kAnyToken,    kShort,         kEachRequest, kWebTile,   wmts_response},
    {"v1/wcs",                 kGet, kAnyToken,    kLong,          kEachRequest, kRegion,    wcs_response},

    {"v1/datasets/{dataset}",                              kGet, kDataset, kShort, kEachRevision, kCatalogue, dataset_response},
    {"v1/datasets/{dataset}/tiles/{kind}/{level}/{x}/{y}", kGet, kDataset, kShort, kEachRevision, kTile,      tile_response},
    {"v1/datasets/{dataset}/cesium/layer.json",            kGet, kDataset, kShort, kEachRevision, kWebTile,   cesium_layer_response},
    {"v1/datasets/{dataset}/cesium/{z}/{x}/{y}.terrain",   kGet, kDataset, kShort, kEachRevision, kWebTile,   cesium_tile_response},
    {"v1/datasets/{dataset}/terrarium.json",               kGet, kDataset, kShort, kEachRevision, kWebTile,   terrarium_listing_response},
    {"v1/datasets/{dataset}/terrarium/{z}/{x}/{y}.png",    kGet, kDataset, kShort, kEachRevision, kWebTile,   terrarium_tile_response},
    {"v1/datasets/{dataset}/terrain-rgb.json",             kGet, kDataset, kShort, kEachRevision, kWebTile,   terrain_rgb_listing_response},
    {"v1/datasets/{dataset}/terrain-rgb/{z}/{x}/{y}.png",  kGet, kDataset, kShort, kEachRevision, kWebTile,   terrain_rgb_tile_response},
    {"v1/datasets/{dataset}/preview.png",                  kGet, kDataset, kShort, kEachRevision, kWebTile,   preview_response},
    {"v1/datasets/{dataset}/hillshade/{z}/{x}/{y}.png",    kGet, kDataset, kShort, kEachRevision, kWebTile,   hillshade_tile_response},
    {"v1/datasets/{dataset}/slope/{z}/{x}/{y}.png",        kGet, kDataset, kShort, kEachRevision, kWebTile,   slope_tile_response},
    {"v1/datasets/{dataset}/relief/{z}/{x}/{y}.png",       kGet, kDataset, kShort, kEachRevision, kWebTile,   relief_tile_response},
    {"v1/datasets/{dataset}/region.{format}",       kGetAndPost, kDataset, kLong,  kEachRevision, kRegion,    region_response},
    {"v1/datasets/{dataset}/dem.tif",                      kGet, kDataset, kShort, kEachRequest,  kRegion,    dem_redirect},
    {"v1/datasets/{dataset}/dem/{revision}/{mark}.tif",    kGet, kDataset, kShort, kEachRequest,  kRegion,    dem_response},
    {"v1/datasets/{dataset}/revisions",                    kGet, kDataset, kShort, kEachRevision, kCatalogue, revisions_response},
    {"v1/datasets/{dataset}/sources.geojson",              kGet, kDataset, kShort, kEachRevision, kCatalogue, sources_response},
    {"v1/datasets/{dataset}/placement.json",               kGet, kDataset, kShort, kEachRevision, kCatalogue, placement_response},
    {"v1/datasets/{dataset}/**",                           kGet, kDataset, kShort, kEachRequest,  kWebTile,   unknown_dataset_route},

    {"opentopodata/v1/{datasets}", kGetAndPost, kDatasetList, kLong, kEachRequest, kHeights, topo_heights_response},
    {"opentopodata/datasets",      kGetAndPost, kAnyToken,    kLong, kEachRequest, kHeights, topo_datasets_response},
    {"opentopodata/health",        kGetAndPost, kAnyToken,    kLong, kEachRequest, kHeights, topo_health_response},
    {"opentopodata/**",            kGetAndPost, kWholeServer, kLong, kEachRequest, kHeights, unknown_topo_route},

    // The URL that the clients take, opened in a browser.
    {"{dataset}",     kGet, kDataset,     kShort, kEachRequest, kOther, dataset_page_response},
    {"{dataset}/map", kGet, kDataset,     kShort, kEachRequest, kOther, map_page_response},
    {"**",            kGet, kWholeServer, kShort, kEachRequest, kOther, unknown_route},
  });
  // clang-format on
  return kRoutes;
}

RouteMatch match_route(std::span<const std::string> path) {
  for (const Route& route : route_table()) {
    if (auto parts = match_path(route.pattern, path)) return {&route, *std::move(parts)};
  }
  return {};
}

}  // namespace terrace::inline api
