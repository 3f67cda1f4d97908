#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <vector>

#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/scene/scene.hpp"

namespace terrace::inline scene {

struct HeldTile {
  FedTile fed;
  std::vector<Slice> slices;
  SharedCovers covers;
  bool rough_voids = false;  // some cells are only partly void
  bool ready = false;        // no worse than its parent, so it may stand in for it
  std::uint64_t last_used = 0;
  std::shared_ptr<const CompactTree> tree;  // of the first `decoded` bytes
  std::size_t decoded = 0;

  [[nodiscard]] TileKey key() const { return fed.facts.key; }
  [[nodiscard]] std::size_t memory_bytes() const;
  // Makes `tree` reach `rung`, as far as the bytes do. If `lean`, it reaches no further.
  void decode(Rung rung, bool lean);
};

// The tiles around the camera, and a few that it has lately left behind.
class HeldTiles {
 public:
  void receive(FedTile tile);
  // Null if it has not arrived. Otherwise it counts as used in this round.
  HeldTile* use(TileKey key);
  void start_round() { ++round_; }
  // Drops tiles that this round has not used, oldest first, until they fit.
  void trim(std::size_t spare_bytes);
  void count(SceneFigures& figures) const;

 private:
  std::map<TileKey, HeldTile> tiles_;
  std::uint64_t round_ = 0;
};

}  // namespace terrace::inline scene
