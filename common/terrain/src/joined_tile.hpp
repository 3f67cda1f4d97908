#pragma once

// One tile's heights, decoded when they are first needed.

#include <memory>
#include <mutex>

#include "border_join.hpp"
#include "lazy.hpp"
#include "tile_streams.hpp"

namespace terrace {

// As its own streams give it.
class LoneTile {
 public:
  LoneTile(TileStreams streams, const Window& extent)
      : streams_(std::move(streams)), extent_(extent) {}

  [[nodiscard]] const TileStreams& streams() const { return streams_; }
  [[nodiscard]] const Window& extent() const { return extent_; }
  [[nodiscard]] Lattice decode() const;
  // Of a grid. The heights that it is made from wait for the next `decode`.
  [[nodiscard]] const Rim& rim() const;

 private:
  [[nodiscard]] GridLayout layout() const;
  [[nodiscard]] Lattice decode_grid_on(GridLayout layout) const;

  TileStreams streams_;
  Window extent_;
  Lazy<Rim> rim_;
  mutable std::mutex mutex_;
  mutable std::optional<Lattice> waiting_;
};

// As an answer shows it: joined to its neighbours, where it has room for that.
class JoinedTile {
 public:
  using Lone = std::shared_ptr<const LoneTile>;

  JoinedTile(Lone lone, std::vector<Lone> neighbours)
      : lone_(std::move(lone)), neighbours_(std::move(neighbours)) {}

  [[nodiscard]] const Lone& lone() const { return lone_; }
  [[nodiscard]] const std::vector<Lone>& neighbours() const { return neighbours_; }
  [[nodiscard]] const TileStreams& streams() const { return lone_->streams(); }
  [[nodiscard]] Ticks error() const { return streams().error.value_or(0); }

  [[nodiscard]] Lattice decode() const;
  // Decodes once, and keeps the heights.
  [[nodiscard]] const Lattice& lattice() const {
    return kept_.get([this] { return decode(); });
  }

 private:
  Lone lone_;
  std::vector<Lone> neighbours_;
  Lazy<Lattice> kept_;
};

}  // namespace terrace
