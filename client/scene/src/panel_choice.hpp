#pragma once

// Cutting the dataset into panels for one view, and giving each a tile and a rung.

#include <map>
#include <vector>

#include "held_tiles.hpp"
#include "scene_constants.hpp"

namespace terrace::inline scene {

struct PanelChoice {
  TileKey key;
  HeldTile* source = nullptr;
  Rung rung = kHighestRung;
  std::int64_t grain = Panel{}.grain;
  bool blank = false;           // all void, or outside the extent
  bool seen = false;            // in the widened frustum
  double tolerance = 0;         // exaggerated metres
  double bend = 0;              // its part of that
  double metres_per_pixel = 0;  // above zero
};

struct MapChoice {
  std::vector<PanelChoice> panels;  // depth first; none until all roots have arrived
  std::map<TileKey, Rung> wishes;
};

// What a square remembers from one choice to the next.
struct SquareHistory {
  Rung rung = kHighestRung;  // that its tolerance asked for
  int tightening = 0;        // rungs below that, because its measured error was too great
  bool split = false;
};
using MapHistory = std::map<TileKey, SquareHistory>;

struct LodContext {
  const World& world;
  const DatasetInfo& dataset;
  const SceneConstants& constants;
  Frustum frustum;
  double pixel_error = 0;
  double clearance = 0;  // of the eye
  bool all_arrived = false;
};

MapChoice choose_panels(const LodContext& lod, HeldTiles& tiles, MapHistory& history);

}  // namespace terrace::inline scene
