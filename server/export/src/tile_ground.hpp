#pragma once

#include <glm/vec3.hpp>

#include "eased_ground.hpp"
#include "globe_tile.hpp"
#include "level_reader.hpp"
#include "smooth_map.hpp"
#include "web_map_extent.hpp"

namespace terrace::inline exports {

// The ground under one of Cesium's tiles, in the tile's units and above the ellipsoid. What it
// gives on the border depends only on the place and the zoom, so neighbours agree.
class TileGround {
 public:
  // The geoid is looked up this many steps apart, and interpolated between.
  static constexpr int kGeoidSteps = 32;

  // Detail below `tolerance` need not be decoded. With nothing `around` it, it lies on a plain.
  TileGround(TileSource& source, GlobeTile tile, Metres tolerance, TileGround* around = nullptr);

  // Whether some of the tile is only partly the dataset's own ground, or a fallback's.
  bool is_eased();

  double height_at(double u, double v);
  // A unit vector to the east, north and up.
  glm::dvec3 normal_at(int u, int v);
  // Appends the level's vertices in the tile. Returns how far the source is from their surface.
  double collect_vertices(std::vector<TileSpot>& spots);
  // The furthest that `mesh` is from that surface where edges of the two cross. Along with the
  // vertices of both, those are the only places where two triangulations can be furthest apart.
  double distance_at_crossings(const GreedyMesh& mesh);

 private:
  [[nodiscard]] double lift_at(double u, double v) const;
  [[nodiscard]] GridPoint unwrapped(GridPoint point, GridPoint reference) const;
  [[nodiscard]] std::vector<Window> windows_of(const DegreeBox& box) const;
  double collect_vertices_in(const Window& window, std::vector<TileSpot>& spots);
  // A point of an edge of the mesh.
  struct EdgePoint {
    TileSpot spot;
    LonLat place;
    std::optional<GridPoint> on_grid;
    bool measured = false;
  };
  EdgePoint placed(const TileSpot& spot);
  // The larger of `distance` and that along a straight part of an edge.
  double distance_along(EdgePoint& from, EdgePoint& to, double distance);

  std::optional<GridPoint> roughly_on_grid(LonLat place);
  // What is `shared` with a neighbour is placed exactly.
  EasedHeight eased_at(LonLat place, bool shared);
  // Without the lift, which is as good as level.
  double ground_at(LonLat place, bool shared);

  WebMapExtent map_extent_;
  GlobeTile tile_;
  EasedGround eased_;
  LevelReader& reader_ = eased_.reader();
  TileGround* around_;
  std::vector<double> lifts_;
  std::optional<SmoothMap> to_grid_;  // from degrees; made on first use
  // On a grid in degrees, the move that goes once round the Earth.
  std::optional<GridPoint> turn_;
};

}  // namespace terrace::inline exports
