#pragma once

#include <map>
#include <set>
#include <vector>

#include "drawing.hpp"
#include "skeleton.hpp"

namespace terrace {

// What the encoder wants the drawing to be once the next round has been coded.
struct RoundScript {
  const Relief& relief;
  const SketchHead& head;
  std::vector<Trace> traces;
  std::vector<std::set<int>>
      anchors;  // for each trace, its places that are vertices; none if unsent
  int position_plane = 0;
  int height_plane = 0;
  bool grows = false;      // whether the old curves were thinned afresh
  std::vector<int> roots;  // the new traces that start on no other
  std::map<std::pair<int, int>, std::vector<int>> branches;  // the rest, by parent and junction

  [[nodiscard]] Coordinates truth(int node, const Trace* trace = nullptr) const {
    const bool level = trace != nullptr && trace->kind == CurveKind::kLevel;
    const Ticks height = level ? trace->height : relief.heights[node];
    return {relief.place_of(node).x, relief.place_of(node).y,
            height / head.step.ticks() - head.lowest};
  }
};

}  // namespace terrace
