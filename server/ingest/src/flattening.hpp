#pragma once

#include "terrace/store/store.hpp"

namespace terrace::inline ingestion {

// For a dataset that has lost all sources but those of level 0: serves its first layer as it is,
// and drops all else. Returns the samples of the leaves that were the layer's alone.
std::vector<Window> serve_first_layer(Transaction& store, const DatasetInfo& dataset);

}  // namespace terrace::inline ingestion
