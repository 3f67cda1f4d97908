#pragma once

#include "terrace/proto/plan.hpp"

namespace terrace {

struct FedTile {
  TileFacts facts;
  // A prefix of the whole tile's mesh stream, with at least one slice. It may end inside a slice.
  // Null if the tile does not exist.
  SharedBytes mesh;
  SharedBytes mask;  // whole; null if the tile has no void within the extent
  std::uint64_t revision = 0;
};

}  // namespace terrace
