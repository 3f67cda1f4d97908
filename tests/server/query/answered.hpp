#pragma once

#include <gtest/gtest.h>

#include "terrace/query/answer.hpp"
#include "terrace/terrain/delivery.hpp"
#include "terrace/testing/made_dataset.hpp"

namespace terrace {

inline Answer answer_of(testing::MadeDataset& made, const Query& query) {
  const auto snapshot = made.store->snapshot();
  TileSource source(*snapshot, made.cache, made.info);
  return answer_query(source, query, {.threads = 2});
}

inline Terrain terrain_for(testing::MadeDataset& made, const Request& request) {
  const Answer answer = answer_of(made, {.request = request});
  return terrain_of({answer.plan, answer.bytes});
}

// Infinite if the voids differ.
inline double raster_error(const Terrain& terrain, const testing::Heights& truth) {
  const HeightField field = terrain.raster();
  std::vector<double> metres(field.window.area());
  field.read(field.window, metres);
  double worst = 0;
  for (auto y = field.window.y0; y < field.window.y1; ++y) {
    for (auto x = field.window.x0; x < field.window.x1; ++x) {
      const double found = metres[field.window.offset_of({x, y})];
      const double real = truth({x, y});
      if (std::isnan(found) != std::isnan(real)) return INFINITY;
      if (!std::isnan(real)) worst = std::max(worst, std::abs(found - real));
    }
  }
  return worst;
}

}  // namespace terrace
