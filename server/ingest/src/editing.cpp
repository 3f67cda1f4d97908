#include "terrace/ingest/editing.hpp"

#include <cmath>

#include "terrace/core/error.hpp"
#include "terrace/core/levels.hpp"

namespace terrace::inline ingestion {
namespace {

SampleSource samples_of(const Edit& edit, Ticks earlier_loss) {
  const auto read = [&edit](const Window& window, std::span<double> metres,
                            std::span<std::uint8_t> /*coarseness*/) {
    std::ranges::fill(metres, NAN);
    const Window both = window.clipped(edit.window);
    for (auto y = both.y0; y < both.y1; ++y) {
      std::copy_n(&edit.metres[edit.window.offset_of({both.x0, y})], both.width(),
                  &metres[window.offset_of({both.x0, y})]);
    }
  };
  return {{edit.window}, read, edit.precision, earlier_loss, edit.level};
}

}  // namespace

EditResult ingest_edit(Transaction& transaction, const std::string& dataset_name, const Edit& edit,
                       Ticks earlier_loss, IngestOptions options) {
  const DatasetInfo dataset = transaction.require(dataset_name);
  if (edit.if_identity.value_or(dataset.identity) != dataset.identity) {
    throw Error(Fault::kConflict,
                "the dataset has been removed and imported anew; fetch it again and redo the edit");
  }
  if (const auto earlier = transaction.revision_of(dataset, edit.id)) return {*earlier};
  if (edit.if_revision && *edit.if_revision != dataset.revision) {
    throw Error(Fault::kConflict, "the dataset is at revision " + std::to_string(dataset.revision) +
                                      ", not " + std::to_string(*edit.if_revision) +
                                      "; fetch it again and redo the edit");
  }
  if (edit.window.clipped(refined(dataset.extent, -edit.level)).empty()) {
    throw Error(Fault::kBadRequest,
                "the edit lies outside the dataset; check its CRS, or add new "
                "ground with 'terrace-server import'");
  }
  options.edit_id = edit.id;
  const IngestResult result = ingest(transaction, dataset, samples_of(edit, earlier_loss), options);
  return {result.dataset.revision, result.tiles_changed};
}

}  // namespace terrace::inline ingestion
