#pragma once

#include "terrace/core/edit.hpp"
#include "terrace/ingest/ingest.hpp"

namespace terrace::inline ingestion {

struct EditResult {
  std::uint64_t revision = 0;
  // Empty if the edit's id shows that it was applied before. There is then nothing to commit.
  std::optional<std::size_t> tiles_changed;
};

// Checks an edit's conditions, and makes it the next revision of a dataset in `transaction`.
// `earlier_loss` is what rounding cost its heights before they came here.
EditResult ingest_edit(Transaction& transaction, const std::string& dataset_name, Edit edit,
                       Ticks earlier_loss = 0, IngestOptions options = {});

}  // namespace terrace::inline ingestion
