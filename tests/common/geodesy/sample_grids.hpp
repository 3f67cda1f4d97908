#pragma once

#include "terrace/core/dataset_info.hpp"

namespace terrace {

inline DatasetInfo projected_grid(const char* crs, MapPoint origin, double cell,
                                  const Window& extent) {
  return {.geometry = {.crs = crs, .origin = origin, .column = {cell, 0}, .row = {0, -cell}},
          .extent = extent};
}

inline DatasetInfo degree_grid(MapPoint origin, double cell, const Window& extent) {
  DatasetInfo dataset = projected_grid("EPSG:4326", origin, cell, extent);
  dataset.geometry.geographic = true;
  return dataset;
}

inline DatasetInfo utm_grid() {
  return projected_grid("EPSG:32611", {376'000, 3'808'000}, 300, {-20, -10, 100, 80});
}

inline DatasetInfo polar_grid() {
  return projected_grid("EPSG:3031", {-1'000'000, 1'200'000}, 20'000, {0, 0, 110, 100});
}

// Zone 60 reaches over the antimeridian at Fiji.
inline DatasetInfo fiji_grid() {
  return projected_grid("EPSG:32760", {750'000, 8'200'000}, 1500, {0, 0, 100, 80});
}

inline DatasetInfo globe_from_greenwich() {
  return degree_grid({0, 90}, 2, {0, 0, 180, 91});
}

}  // namespace terrace
