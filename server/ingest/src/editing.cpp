#include "terrace/ingest/editing.hpp"

#include "globe.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/levels.hpp"

namespace terrace::inline ingestion {

EditResult ingest_edit(Transaction& transaction, const std::string& dataset_name, Edit edit,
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
  const std::optional<Globe> globe = globe_on(dataset, edit.level);
  const Window extent = seen_from(dataset, edit.level).extent;
  const auto is_outside = [&](const Window& part) { return part.clipped(extent).empty(); };
  if (is_outside(edit.window) &&
      (!globe || std::ranges::all_of(globe->folded({&edit.window, 1}), is_outside))) {
    throw Error(Fault::kBadRequest,
                "the edit lies outside the dataset; check its CRS, or add new "
                "ground with 'terrace-server import'");
  }
  options.edit_id = edit.id;
  options.action = Action::kEdit;
  options.message = edit.message;
  std::vector<double> metres = std::move(edit.metres);
  for (std::size_t i = 0; i < edit.voids.size(); ++i) {
    if (edit.voids[i]) metres[i] = kMakeVoid;
  }
  SampleSource source = array_source(edit.window, std::move(metres));
  source.name = edit.name;
  source.makes_voids = !edit.voids.empty();
  source.precision = edit.precision;
  source.earlier_loss = earlier_loss;
  source.level = edit.level;
  const IngestResult result = ingest(transaction, dataset, source, options);
  return {result.dataset.revision, result.tiles_changed};
}

}  // namespace terrace::inline ingestion
