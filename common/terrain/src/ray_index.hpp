#pragma once

#include <map>
#include <memory>
#include <mutex>

#include "lazy.hpp"
#include "ray_tile.hpp"
#include "terrace/terrain/terrain.hpp"

namespace terrace {

// A terrain's ray tiles, each made on first use. Threads may share one.
class RayIndex {
 public:
  // The one over a cell of the frame.
  const RayTile& tile_at(const Terrain::State& state, SamplePos cell) const;
  void make_all(const Terrain::State& state) const;
  // Takes over those of an earlier snapshot whose ground is still the same.
  void inherit(const Terrain::State& state, const Terrain::State& earlier);

 private:
  mutable std::mutex mutex_;
  mutable std::map<TileKey, std::shared_ptr<Lazy<RayTile>>> tiles_;
};

}  // namespace terrace
