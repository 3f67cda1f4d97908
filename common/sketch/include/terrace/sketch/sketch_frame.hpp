#pragma once

#include <algorithm>

#include "terrace/core/window.hpp"
#include "terrace/sketch/relief.hpp"

namespace terrace {

// The rectangle that a sketch covers, at least 2 x 2 samples, and the level that it is drawn from.
struct SketchFrame {
  Window window;
  int level = 0;

  // On the finest level that keeps its nodes within limits::kMaxSketchNodes. A single row or
  // column is widened to two.
  static SketchFrame around(const Window& samples);

  bool operator==(const SketchFrame&) const = default;
  // Every 2^level-th sample, in units of that spacing. Above level 0, the corners of each cell
  // that holds a sample of the window.
  [[nodiscard]] Window nodes() const {
    const int beyond = level > 0 ? 2 : 1;
    return {window.x0 >> level, window.y0 >> level, ((window.x1 - 1) >> level) + beyond,
            ((window.y1 - 1) >> level) + beyond};
  }
  // Of a node counted from the first; the outermost ones are moved in to the window's border.
  [[nodiscard]] SamplePos position_of(Offset node) const {
    const Window all = nodes();
    return {std::clamp((all.x0 + node.x) << level, window.x0, window.x1 - 1),
            std::clamp((all.y0 + node.y) << level, window.y0, window.y1 - 1)};
  }
};

// What a sketch is made from.
struct SketchSource {
  SketchFrame frame;
  Relief relief;  // the frame's nodes
  // How far the ground can be from the triangles through the nodes, whichever way cells are cut.
  Ticks base_error = 0;
};

}  // namespace terrace
