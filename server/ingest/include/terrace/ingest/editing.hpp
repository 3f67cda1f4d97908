#pragma once

#include "terrace/core/edit.hpp"
#include "terrace/core/error.hpp"
#include "terrace/ingest/ingest.hpp"

namespace terrace::inline ingestion {

struct ArrivedEdit {
  Edit edit;
  Ticks earlier_loss = 0;  // what coding cost its heights before they came here
};

struct EditOutcome {
  std::uint64_t revision = 0;  // that holds it
  bool is_new = false;         // false if its id shows that it was applied before
  std::optional<Error> refusal;
};

// The served heights of the samples that a tile of a level owns, row by row, with NaN for a void.
// Several threads may call it at once.
using ReadServedTile =
    std::function<std::vector<double>(const DatasetInfo& dataset, int level, TileKey key)>;

// Checks each edit's conditions, and applies the rest in order. Edits that follow each other with
// the same level and message become one revision in `transaction`. Only a relative one needs
// `read`.
std::vector<EditOutcome> ingest_edits(Transaction& transaction, const std::string& dataset_name,
                                      std::span<const ArrivedEdit* const> edits,
                                      const ReadServedTile& read = {}, IngestOptions options = {});

}  // namespace terrace::inline ingestion
