#pragma once

#include <vector>

#include "terrace/core/dataset_info.hpp"

namespace terrace::inline store {

// A stored dataset lists no layers if all of it is on level 0. This gives it that one.
inline std::vector<SourceLayer> explicit_layers(const DatasetInfo& dataset) {
  return dataset.layers.empty() ? std::vector<SourceLayer>{{0, dataset.extent}} : dataset.layers;
}

}  // namespace terrace::inline store
