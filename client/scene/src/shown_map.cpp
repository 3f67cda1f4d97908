#include "shown_map.hpp"

#include <algorithm>
#include <glm/geometric.hpp>
#include <map>

#include "seam_error.hpp"

namespace terrace::inline scene {
namespace {

std::vector<SlopeSum> sum_slopes(const PanelMesh& mesh, const FineBox& clip) {
  std::vector<SlopeSum> sums(mesh.vertices.size(), SlopeSum{0});
  for (const auto& [apex, entry, exit] : mesh.triangles) {
    const PanelVertex& corner = mesh.vertices[apex];
    if (!reaches_into(clip, corner.at, mesh.vertices[entry].at, mesh.vertices[exit].at)) continue;
    // The legs are at right angles, so their slopes add up to the triangle's.
    const auto along = [&](const PanelVertex& end) {
      const glm::dvec2 leg{to_samples(end.at.x - corner.at.x), to_samples(end.at.y - corner.at.y)};
      return leg * ((end.height - corner.height) / glm::dot(leg, leg));
    };
    const SlopeSum slope{along(mesh.vertices[entry]) + along(mesh.vertices[exit]), 1};
    sums[apex] += 2.0 * slope;
    sums[entry] += slope;
    sums[exit] += slope;
  }
  return sums;
}

void measure_border(ShownPanel& shown, const SceneConstants& constants) {
  const PanelMesh mesh = extract_mesh(shown.panel);
  const std::vector<SlopeSum> sums = sum_slopes(mesh, constants.clip);
  shown.border.reserve(mesh.border.size());
  for (const auto [vertex, moved] : mesh.border) {
    shown.border.emplace_back(mesh.vertices[vertex].at, sums[vertex]);
  }
  shown.moved = seam_error(shown, mesh, constants);
}

}  // namespace

bool reaches_into(const FineBox& clip, FinePoint a, FinePoint b, FinePoint c) {
  const auto [x0, x1] = std::minmax({a.x, b.x, c.x});
  const auto [y0, y1] = std::minmax({a.y, b.y, c.y});
  return clip.overlaps({{x0, y0}, {x1, y1}});
}

ShownMap::ShownMap(SceneConstants constants, std::vector<ShownPanel> panels,
                   const ShownMap* earlier)
    : constants_(std::move(constants)) {
  std::vector<Panel> exchanged;
  exchanged.reserve(panels.size());
  for (ShownPanel& shown : panels) exchanged.push_back(std::move(shown.panel));
  exchange_borders(exchanged, constants_.root_level, constants_.meridian);

  std::map<TileKey, std::shared_ptr<const ShownPanel>> known;
  if (earlier != nullptr && earlier->constants_ == constants_) {
    for (const auto& shown : earlier->panels_) known.emplace(shown->panel.key, shown);
  }
  for (std::size_t i = 0; i < panels.size(); ++i) {
    ShownPanel& shown = panels[i];
    shown.panel = std::move(exchanged[i]);
    auto& record = known[shown.panel.key];
    if (!record || record->panel != shown.panel || record->covers != shown.covers ||
        record->blank != shown.blank) {
      if (!shown.blank) measure_border(shown, constants_);
      record = std::make_shared<ShownPanel>(std::move(shown));
    }
    for (const auto& [at, sum] : record->border) {
      border_slopes_.try_emplace(constants_.welded(at), 0).first->second += sum;
    }
    panels_.push_back(record);
  }
}

SlopeSum ShownMap::border_slope(FinePoint vertex) const {
  const auto found = border_slopes_.find(constants_.welded(vertex));
  return found == border_slopes_.end() ? SlopeSum{0} : found->second;
}

bool ShownMap::shades_alike(const ShownPanel& shown, const ShownMap& other) const {
  return std::ranges::all_of(shown.border, [&](const auto& vertex) {
    return border_slope(vertex.first) == other.border_slope(vertex.first);
  });
}

PanelSurface ShownMap::surface_of(const ShownPanel& shown, const World& world) const {
  PanelSurface surface{extract_mesh(shown.panel)};
  const PanelMesh& mesh = surface.mesh;
  std::vector<SlopeSum> sums = sum_slopes(mesh, constants_.clip);
  for (const auto [vertex, moved] : mesh.border) {
    sums[vertex] = border_slope(mesh.vertices[vertex].at);
  }
  surface.points.reserve(mesh.vertices.size());
  for (std::size_t i = 0; i < mesh.vertices.size(); ++i) {
    const GridPoint at = to_grid_point(constants_.welded(mesh.vertices[i].at));
    const double height = to_metres(mesh.vertices[i].height).value;
    const glm::dvec2 rise = glm::dvec2(sums[i]) / (std::max(sums[i].z, 1.0) * kTicksPerMetre);
    surface.points.push_back(
        {world.place({at, height * constants_.exaggeration}), height, world.slope(at, rise)});
  }
  return surface;
}

}  // namespace terrace::inline scene
