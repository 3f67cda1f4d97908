#include "scale_and_north.hpp"

#include <cmath>

#include "terrace/core/round_numbers.hpp"

namespace terrace::inline viewer {

void draw_scale_and_north(const Navigator& navigator, const Geography& geography,
                          const StrokeRenderer& strokes, const TextOverlay& text) {
  constexpr double kLeastBarPixels = 70;
  const Camera camera = navigator.camera();
  const glm::dvec3 middle = navigator.grip(camera.size / 2.0);
  const double metres_per_pixel =
      camera.is_map() ? camera.map_scale : camera.project(middle).z / camera.focal_length();
  if (!std::isfinite(metres_per_pixel) || metres_per_pixel <= 0) return;
  const double metres = round_step_above(kLeastBarPixels * metres_per_pixel);
  const glm::dvec2 right = camera.size - glm::dvec2(100, 22);
  const glm::dvec2 left = right - glm::dvec2(metres / metres_per_pixel, 0);
  const glm::dvec2 tick(0, 7);

  const double turn = geography.north_at(middle) - navigator.bearing().heading;
  const glm::dvec2 north(std::sin(turn), -std::cos(turn));
  const glm::dvec2 side(-north.y, north.x);
  const glm::dvec2 hub = camera.size - glm::dvec2(48, 48);
  const glm::dvec2 tip = hub + 16.0 * north;

  const std::array<std::pair<glm::dvec2, glm::dvec2>, 6> lines{
      {{left, right},
       {left, left - tick},
       {right, right - tick},
       {hub - 16.0 * north, tip},
       {tip, tip - 10.0 * north + 5.0 * side},
       {tip, tip - 10.0 * north - 5.0 * side}}};
  std::vector<Stroke> drawn;
  for (const bool rim : {true, false}) {
    for (const auto& [from, to] : lines)
      drawn.push_back({{from, 0}, {to, 0}, glm::vec3(rim ? 0.05F : 1.0F), rim ? 2.5 : 1});
  }
  strokes.draw_flat(camera.size, drawn);
  text.draw_label(length_text(metres) + (camera.is_map() ? "" : " at centre"),
                  (left + right) / 2.0 - glm::dvec2(0, 24), camera.size);
  text.draw_label("N", hub + 32.0 * north, camera.size);
}

}  // namespace terrace::inline viewer
