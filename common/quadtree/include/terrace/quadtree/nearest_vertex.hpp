#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "terrace/quadtree/dependency_graph.hpp"

namespace terrace {

constexpr int squared_distance(Vertex a, Vertex b) {
  return (a.x - b.x) * (a.x - b.x) + (a.y - b.y) * (a.y - b.y);
}

// For each vertex of a tile, about the nearest of those that are `known`. There must be one.
std::vector<Vertex> nearest_known(std::span<const std::uint8_t> known);

}  // namespace terrace
