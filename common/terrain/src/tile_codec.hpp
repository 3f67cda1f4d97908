#pragma once

// How a client reads each version of a tile's streams. tile_codecs.cpp has the table.

#include "terrace/quadtree/grid_layout.hpp"
#include "terrace/quadtree/lattice.hpp"
#include "terrace/quadtree/mesh_stream.hpp"
#include "tile_streams.hpp"

namespace terrace {

// The places in a plan of one tile's streams.
class TileRecords {
 public:
  void add(StreamKind kind, std::size_t place) { places_.emplace_back(kind, place); }
  // In the plan's order.
  [[nodiscard]] std::vector<std::size_t> all(StreamKind kind) const;
  [[nodiscard]] std::optional<std::size_t> last(StreamKind kind) const;

 private:
  std::vector<std::pair<StreamKind, std::size_t>> places_;
};

struct TileCodec {
  StreamKind kind;  // it reads a tile that has a stream of this kind
  // The best picture in what has arrived, and its bound. It decodes nothing.
  TileStreams (*arrived)(const Delivery& delivery, const TileRecords& records,
                         const Window& extent);
  // A raster has these two. Its heights fill the layout's rectangle, row by row.
  GridLayout (*layout)(const TileStreams& streams, const Window& extent) = nullptr;
  std::vector<Ticks> (*heights)(const TileStreams& streams, GridLayout layout) = nullptr;
  // A mesh has this.
  Patch (*triangles)(const TileStreams& streams) = nullptr;
};

// Null if the tile has no surface, as one that is all void has only a mask.
const TileCodec* codec_for(const TileRecords& records);

}  // namespace terrace
