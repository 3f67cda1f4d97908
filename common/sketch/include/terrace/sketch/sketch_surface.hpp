#pragma once

// The surface of a filled sketch as a raster, and its distance from the ground.

#include <span>
#include <vector>

#include "terrace/core/mesh.hpp"
#include "terrace/sketch/sketch_frame.hpp"

namespace terrace {

// Sets `metres`, row by row, to the mesh's height at every 2^level-th sample. `nodes` is in units
// of that spacing. What no triangle covers is left as it is.
void draw_surface(const Mesh& mesh, const Window& nodes, int level, std::span<double> metres);

struct SurfaceError {
  // The surface less the ground at each node, in ticks; 0 at voids and outside the window.
  std::vector<float> excess;
  double worst = 0;  // the largest size of those
  // Holds for every valid sample, the source's base error included.
  Ticks bound = 0;
};

SurfaceError measure_surface(const Mesh& mesh, const SketchSource& source);

}  // namespace terrace
