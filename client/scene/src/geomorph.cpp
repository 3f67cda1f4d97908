#include "geomorph.hpp"

#include <algorithm>
#include <glm/common.hpp>
#include <glm/packing.hpp>
#include <limits>
#include <utility>

#include "terrace/quadtree/mesh_overlay.hpp"

namespace terrace::inline scene {
namespace {

// Keeps the surface that it made last, since a large panel meets small ones one after another.
class SurfaceSource {
 public:
  SurfaceSource(const ShownMap& map, const World& world) : map_(map), world_(world) {}

  PanelSurface& of(const ShownPanel& shown) {
    if (std::exchange(last_, &shown) != &shown) surface_ = map_.surface_of(shown, world_);
    return surface_;
  }

 private:
  const ShownMap& map_;
  const World& world_;
  const ShownPanel* last_ = nullptr;
  PanelSurface surface_;
};

// On the flat triangles themselves, so adding them changes neither shape nor shading.
void set_midpoints(PanelSurface& surface, const MeshOverlay::Side& side) {
  surface.points.resize(surface.mesh.vertices.size());
  for (const auto [first, second] : side.midpoints) {
    const SurfacePoint a = surface.points[first];
    const SurfacePoint b = surface.points[second];
    surface.points.push_back(
        {(a.position + b.position) / 2.0, (a.height + b.height) / 2, (a.slope + b.slope) / 2.0});
  }
}

struct Morph {
  PanelGeometry geometry;
  OrientedBox bounds;
  Metres lowest{HUGE_VAL};
  bool moves = false;
  bool leftovers = false;
};

Morph morph_between(PanelSurface& from, PanelSurface& to, TileKey source, const SceneFrame& frame) {
  MeshOverlay overlay = overlay_meshes(from.mesh, to.mesh);
  set_midpoints(from, overlay.sides[0]);
  set_midpoints(to, overlay.sides[1]);
  Morph morph{.leftovers = !overlay.sides[1].midpoints.empty() || from.mesh.key < to.mesh.key};

  const FinePoint first = square_of(source).first;
  const double per_cell = 1.0 * kTileCells / static_cast<double>(fine_side(source.level));
  glm::dvec3 least{std::numeric_limits<double>::max()};
  glm::dvec3 most = -least;
  const auto quantise = [&](const SurfacePoint& point) {
    least = glm::min(least, point.position);
    most = glm::max(most, point.position);
    morph.lowest.value = std::min(morph.lowest.value, point.height);
    return glm::floor((point.position - frame.origin) / frame.quantum + 0.5);
  };
  constexpr double kFurthest = std::numeric_limits<std::int32_t>::max();
  morph.geometry.vertices.reserve(overlay.vertices.size());
  for (std::size_t i = 0; i < overlay.vertices.size(); ++i) {
    const SurfacePoint& start = from.points[overlay.sides[0].point_of[i]];
    const SurfacePoint& end = to.points[overlay.sides[1].point_of[i]];
    const glm::dvec3 position = glm::clamp(quantise(end), -kFurthest, kFurthest);
    const FinePoint at = overlay.vertices[i];
    const MorphVertex vertex{position,
                             quantise(start) - position,
                             glm::dvec2(at.x - first.x, at.y - first.y) * per_cell,
                             {start.height, end.height},
                             {glm::packHalf2x16(start.slope), glm::packHalf2x16(end.slope)}};
    morph.moves |= vertex.back != glm::vec3(0) || vertex.slopes[0] != vertex.slopes[1];
    morph.geometry.vertices.push_back(vertex);
  }
  morph.bounds = {.centre = (least + most) / 2.0, .half = (most - least) / 2.0 + frame.quantum};
  std::erase_if(overlay.triangles, [&](const IndexTriangle& t) {
    return !reaches_into(frame.clip, overlay.vertices[t[0]], overlay.vertices[t[1]],
                         overlay.vertices[t[2]]);
  });
  morph.geometry.triangles = std::move(overlay.triangles);
  return morph;
}

}  // namespace

std::optional<SceneFrame> Geomorph::next_frame(const ShownMap& from, const ShownMap& to,
                                               const World& world) {
  SceneFrame frame{.origin = world.centre(),
                   .quantum = to.constants().quantum,
                   .exaggerations = {from.constants().exaggeration, to.constants().exaggeration},
                   .clip = to.constants().clip};
  std::map<TileKey, Drawn> before = std::exchange(drawn_, {});
  SurfaceSource starts(from, world);
  SurfaceSource ends(to, world);

  const auto add = [&](const ShownPanel& start, const std::shared_ptr<const ShownPanel>& end) {
    const TileKey key = std::min(start.panel.key, end->panel.key);
    if (end->blank || !frame.clip.overlaps(square_of(key))) return;
    const bool still = &start == end.get() && to.shades_alike(start, from);
    Drawn& drawn = drawn_[key] = before[key];
    drawn.panel.morphs = false;
    if (!still || drawn.end != end) {
      const TileKey source = end->panel.tree->key();
      PanelSurface& last = ends.of(*end);
      Morph morph = morph_between(still ? last : starts.of(start), last, source, frame);
      morph.geometry.id = ++last_id_;
      drawn = {{last_id_, morph.moves, key, source, end->covers, morph.bounds, morph.lowest,
                morph.geometry.vertices.size(), morph.geometry.triangles.size()},
               morph.leftovers ? nullptr : end};
      frame.moves |= morph.moves;
      frame.fresh.push_back(std::move(morph.geometry));
    }
    frame.panels.push_back(drawn.panel);
  };

  // Both maps cover the same ground depth first, so a panel ends with the last one inside it.
  auto start = from.panels().begin();
  for (auto end = to.panels().begin(); end != to.panels().end();) {
    add(**start, *end);
    const TileKey a = (*start)->panel.key;
    const TileKey b = (*end)->panel.key;
    const bool together = square_of(a).last == square_of(b).last;
    if (together || a.level < b.level) ++start;
    if (together || b.level < a.level) ++end;
  }
  if (frame.fresh.empty() && drawn_.size() == before.size()) return std::nullopt;
  return frame;
}

bool Geomorph::has_leftovers() const {
  return std::ranges::any_of(drawn_, [](const auto& drawn) { return !drawn.second.end; });
}

std::size_t Geomorph::memory_bytes() const {
  std::size_t bytes = 0;
  for (const auto& [key, drawn] : drawn_) {
    bytes +=
        drawn.panel.vertices * sizeof(MorphVertex) + drawn.panel.triangles * sizeof(IndexTriangle);
  }
  return bytes;
}

}  // namespace terrace::inline scene
