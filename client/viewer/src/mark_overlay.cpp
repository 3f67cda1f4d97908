#include "mark_overlay.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "terrace/core/interpolation.hpp"

namespace terrace::inline viewer {
namespace {

constexpr glm::vec3 kTrackInk{0.85, 0, 0.55};
constexpr glm::vec3 kMeasureInk{1, 0.85, 0};

// A line has about a piece for each sample, until the pieces would be this many.
constexpr double kMostPieces = 20'000;

void drape_line(const SceneGround& ground, std::span<const GridPoint> line, glm::vec3 ink,
                double samples_per_piece, std::vector<Stroke>& strokes) {
  for (std::size_t i = 1; i < line.size(); ++i) {
    const double length = std::hypot(line[i].x - line[i - 1].x, line[i].y - line[i - 1].y);
    drape_chord(ground, line[i - 1], line[i], static_cast<int>(length / samples_per_piece) + 1,
                {.ink = ink, .half_width = 1.5}, strokes);
  }
}

double samples_along(std::span<const GridPoint> line) {
  double length = 0;
  for (std::size_t i = 1; i < line.size(); ++i)
    length += std::hypot(line[i].x - line[i - 1].x, line[i].y - line[i - 1].y);
  return length;
}

}  // namespace

MarkOverlay::MarkOverlay(const Geography& geography, const TrackFile& file)
    : geography_(geography) {
  for (const std::vector<LonLat>& line : file.lines) lines_.push_back(geography.on_grid(line));
  for (const Waypoint& waypoint : file.waypoints)
    waypoints_.emplace_back(geography.on_grid({waypoint.place}).front(), waypoint.name);
}

Window MarkOverlay::bounds() const {
  Window window;
  const auto add = [&](GridPoint point) {
    const auto [x, y] = nearest_sample(point);
    window = window.joined({x, y, x + 1, y + 1});
  };
  for (const std::vector<GridPoint>& line : lines_) std::ranges::for_each(line, add);
  for (const auto& [point, name] : waypoints_) add(point);
  return window;
}

std::optional<std::string> MarkOverlay::click(const std::optional<GroundPoint>& point) {
  if (!point || clicks_.size() == 2) clicks_.clear();
  if (point) clicks_.push_back(*point);
  draped_on_ = nullptr;
  if (clicks_.size() < 2) return std::nullopt;
  return geography_.measure_text(clicks_[0], clicks_[1]);
}

void MarkOverlay::drape(const SceneGround& ground) {
  strokes_.clear();
  double length = 0;
  for (const std::vector<GridPoint>& line : lines_) length += samples_along(line);
  for (const std::vector<GridPoint>& line : lines_)
    drape_line(ground, line, kTrackInk, std::max(0.5, length / kMostPieces), strokes_);
  const auto dot = [&](GridPoint at, glm::vec3 ink) {
    drape_chord(ground, at, at, 1, {.ink = ink, .half_width = 4.5}, strokes_);
  };
  for (const auto& [point, name] : waypoints_) dot(point, kTrackInk);
  std::vector<GridPoint> measured;
  for (const GroundPoint& point : clicks_) dot(measured.emplace_back(point.at), kMeasureInk);
  drape_line(ground, measured, kMeasureInk, std::max(0.5, samples_along(measured) / kMostPieces),
             strokes_);
}

void MarkOverlay::draw(const Camera& camera, const std::shared_ptr<const SceneGround>& ground,
                       const StrokeRenderer& strokes, const TextOverlay& text) {
  // More would hide the terrain.
  constexpr int kMostLabels = 40;
  if (!ground) return;
  if (std::exchange(draped_on_, ground) != ground) drape(*ground);
  strokes.draw(camera, strokes_);
  int labels = 0;
  for (const auto& [point, name] : waypoints_) {
    const GroundPoint under = ground->at(point);
    const glm::dvec3 pixel = camera.project(ground->position_of(under));
    const bool shown = (camera.is_map() || pixel.z > 0) && pixel.x >= 0 && pixel.y >= 0 &&
                       pixel.x < camera.size.x && pixel.y < camera.size.y;
    if (shown && under.valid && !name.empty() && labels++ < kMostLabels)
      text.draw_label(name, glm::dvec2(pixel) - glm::dvec2(0, 20), camera.size);
  }
  if (clicks_.size() == 2) {
    text.draw_label(geography_.measure_text(clicks_[0], clicks_[1]),
                    {camera.size.x / 2, camera.size.y - 70}, camera.size);
  }
}

}  // namespace terrace::inline viewer
