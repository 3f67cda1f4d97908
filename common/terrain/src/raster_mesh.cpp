#include "terrace/terrain/raster_mesh.hpp"

#include <cmath>
#include <map>

#include "terrace/quadtree/error_saturation.hpp"
#include "terrace/quadtree/vertex_error.hpp"

namespace terrace {
namespace {

// A tile whose vertices are on rung 1 if the mesh needs them, and else on rung 0.
struct ChosenTile {
  MeshTile tile;
  std::vector<std::uint8_t> valid = std::vector<std::uint8_t>(kTileVertices);
  std::vector<Ticks> errors;
  Ticks rounding = 0;

  // A void stays at height 0, so that all tiles agree on it. The cliff costs no vertex, as the
  // mesh is cut along the edge of a void anyway.
  ChosenTile(const HeightField& raster, TileKey key, Ticks tolerance) : tile{key} {
    const Window part = key.samples().clipped(raster.window);
    std::vector<double> metres(part.area());
    raster.read(part, metres);
    for (auto y = part.y0; y < part.y1; ++y) {
      for (auto x = part.x0; x < part.x1; ++x) {
        const double ticks = metres[part.offset_of({x, y})] * kTicksPerMetre;
        if (std::isnan(ticks)) continue;
        const auto at = key.samples().offset_of({x, y});
        valid[at] = 1;
        tile.heights[at] = static_cast<Ticks>(std::lround(ticks));
        if (std::abs(ticks - tile.heights[at]) > 1e-4) rounding = 1;
      }
    }
    errors = measure_errors(tile, valid, 0);
    std::ranges::transform(errors, tile.rungs.begin(),
                           [&](Ticks error) { return error > std::max(tolerance - 1, 0) ? 1 : 0; });
    saturate(tile.rungs);
  }

  [[nodiscard]] Patch patch(std::span<const Rung> demanded) const {
    Patch made{tile.key};
    Ticks left_out = 0;
    const auto add = [&](Vertex v, Rung rung) {
      made.vertices.push_back({static_cast<std::uint16_t>(v.x), static_cast<std::uint16_t>(v.y),
                               rung, tile.heights[vertex_index(v)]});
    };
    for (const Vertex corner : kTileCorners) add(corner, kPinnedRung);
    for_each_vertex_top_down([&](Vertex v) {
      const int at = vertex_index(v);
      if (tile.rungs[at] > 0 || demanded[at] > 0) {
        add(v, 1);
      } else {
        left_out = std::max(left_out, errors[at]);
      }
    });
    made.errors.fill(left_out + rounding);
    return made;
  }

  // Empty if it has no void within `window`.
  [[nodiscard]] std::optional<VoidMask> mask(const Window& window) const {
    CellCovers covers(kTileCells * kTileCells, Cover::kValid);
    bool any = false;
    for (int y = 0; y < kTileCells; ++y) {
      for (int x = 0; x < kTileCells; ++x) {
        if (valid[vertex_index(x, y)] != 0 || !window.contains(tile.key.position(x, y))) continue;
        covers[y * kTileCells + x] = Cover::kVoid;
        any = true;
      }
    }
    return any ? std::optional(VoidMask(std::move(covers))) : std::nullopt;
  }
};

}  // namespace

Triangulation mesh_of_raster(const HeightField& raster, Ticks tolerance, const Executor& executor) {
  // Each tile is measured twice, so that memory holds only the borders between the two passes.
  const std::vector<TileKey> keys = tiles_owning(raster.window, 0);
  std::map<TileKey, BorderRungs> borders;
  for (const TileKey key : keys) borders[key];
  executor(keys.size(), [&](std::size_t i) {
    borders.at(keys[i]) = border_rungs_of(ChosenTile(raster, keys[i], tolerance).tile.rungs);
  });
  std::vector<Patch> patches(keys.size());
  std::vector<std::optional<VoidMask>> masks(keys.size());
  executor(keys.size(), [&](std::size_t i) {
    Neighbourhood around{};
    for (int n = 0; n < std::ssize(around); ++n) {
      const auto found = borders.find(keys[i].neighbour(n % 3 - 1, n / 3 - 1));
      if (found != borders.end()) around[n] = &found->second;
    }
    const ChosenTile chosen(raster, keys[i], tolerance);
    patches[i] = chosen.patch(rungs_demanded_by(around));
    masks[i] = chosen.mask(raster.window);
  });
  VoidMap voids;
  for (std::size_t i = 0; i < keys.size(); ++i) {
    if (auto& mask = masks[i]) voids.add(keys[i], *std::move(mask));
  }
  return triangulate(patches, {raster.window}, voids);
}

}  // namespace terrace
