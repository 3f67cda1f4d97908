#pragma once

// Compares what is imported with the ground that a dataset has.

#include "terrace/ingest/ingest.hpp"
#include "terrace/rasters/mosaic.hpp"

namespace terrace::inline server_cli {

void warn_of_misfits(Snapshot& store, const DatasetInfo& dataset, const Mosaic& mosaic);

// Says how the ground under the mosaics differs between two states of a dataset.
std::string change_text(Snapshot& old_store, const std::optional<DatasetInfo>& before,
                        Snapshot& new_store, const DatasetInfo& after,
                        std::span<const Mosaic> mosaics);

}  // namespace terrace::inline server_cli
