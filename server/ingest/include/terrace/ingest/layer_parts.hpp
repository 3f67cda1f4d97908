#pragma once

// Where a dataset with sources on several levels keeps each level's own samples.
//
// Each layer is a pyramid of its own, stored under other part numbers and with levels that count
// from the layer's. The tiles that are served are a function of the layers alone, which is why the
// order of imports does not matter. The first layer has a tile of its own only where the served one
// differs.

#include "terrace/store/store.hpp"

namespace terrace::inline ingestion {

inline constexpr int kPartsPerTile = 4;
inline constexpr int kFirstLayerPart = 64;

constexpr bool is_layer_part(TilePart part) {
  return static_cast<int>(part) >= kFirstLayerPart;
}

}  // namespace terrace::inline ingestion
