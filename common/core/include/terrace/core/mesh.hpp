#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "terrace/core/units.hpp"
#include "terrace/core/window.hpp"

namespace terrace {

struct MeshVertex {
  SamplePos position;
  Metres height;
  bool operator==(const MeshVertex&) const = default;
};

// Welded triangles in Sierpinski order. They turn anticlockwise when rows run down the page.
struct Mesh {
  std::vector<MeshVertex> vertices;
  std::vector<std::array<std::uint32_t, 3>> triangles;
  bool operator==(const Mesh&) const = default;
};

}  // namespace terrace
