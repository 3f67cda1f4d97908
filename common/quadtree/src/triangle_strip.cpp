#include <algorithm>

#include "terrace/quadtree/triangulation.hpp"

namespace terrace {

std::vector<std::uint32_t> triangle_strip(const Mesh& mesh) {
  std::vector<std::uint32_t> strip;
  for (const auto& triangle : mesh.triangles) {
    // The corner that completes the triangle after `a` and `b`, if they run along it that way.
    const auto completing = [&](std::uint32_t a, std::uint32_t b) -> const std::uint32_t* {
      for (int i = 0; i < 3; ++i) {
        if (triangle[i] == a && triangle[(i + 1) % 3] == b) return &triangle[(i + 2) % 3];
      }
      return nullptr;
    };
    const std::size_t size = strip.size();
    if (size > 0) {
      // A strip winds every second triangle the other way.
      const bool even = size % 2 == 0;
      const std::uint32_t last = strip[size - 1];
      const std::uint32_t second = strip[size - 2];
      const std::uint32_t third = strip[size - 3];
      if (const auto* corner = even ? completing(second, last) : completing(last, second)) {
        strip.push_back(*corner);
        continue;
      }
      if (const auto* corner = even ? completing(last, third) : completing(third, last)) {
        strip.back() = third;
        strip.push_back(last);
        strip.push_back(*corner);
        continue;
      }
      strip.insert(strip.end(), even ? 1 : 2, last);
      strip.push_back(triangle[0]);
    }
    strip.insert(strip.end(), triangle.begin(), triangle.end());
  }
  return strip;
}

}  // namespace terrace
