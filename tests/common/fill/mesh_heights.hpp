#pragma once

#include <algorithm>
#include <map>

#include "terrace/core/mesh.hpp"

namespace terrace::testing {

// Positive if they turn anticlockwise when rows run down the page.
inline std::int64_t turn_of(SamplePos a, SamplePos b, SamplePos c) {
  return (b.y - a.y) * (c.x - a.x) - (b.x - a.x) * (c.y - a.y);
}

// Metres at each sample under the mesh, by trying every sample near every triangle.
inline std::map<SamplePos, double> mesh_heights(const Mesh& mesh) {
  std::map<SamplePos, double> heights;
  for (const auto& [i, j, k] : mesh.triangles) {
    const SamplePos a = mesh.vertices[i].position;
    const SamplePos b = mesh.vertices[j].position;
    const SamplePos c = mesh.vertices[k].position;
    for (auto y = std::min({a.y, b.y, c.y}); y <= std::max({a.y, b.y, c.y}); ++y) {
      for (SamplePos p{std::min({a.x, b.x, c.x}), y}; p.x <= std::max({a.x, b.x, c.x}); ++p.x) {
        const auto share = [&](SamplePos from, SamplePos to) {
          return static_cast<double>(turn_of(p, from, to)) / static_cast<double>(turn_of(a, b, c));
        };
        if (std::min({share(b, c), share(c, a), share(a, b)}) < 0) continue;
        heights[p] = share(b, c) * mesh.vertices[i].height.value +
                     share(c, a) * mesh.vertices[j].height.value +
                     share(a, b) * mesh.vertices[k].height.value;
      }
    }
  }
  return heights;
}

}  // namespace terrace::testing
