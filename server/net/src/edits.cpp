#include "edits.hpp"

#include <spdlog/spdlog.h>

#include <cmath>

#include "terrace/core/levels.hpp"
#include "terrace/ingest/ingest.hpp"
#include "terrace/proto/messages.hpp"

namespace terrace {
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

std::uint64_t apply_edit(Service& service, const v1::Edit& message, std::string_view token_id) {
  const Edit edit = from_message(message);
  const auto transaction = service.store.begin();
  const DatasetInfo dataset = transaction->require(message.dataset());
  if (edit.if_identity.value_or(dataset.identity) != dataset.identity) {
    throw Error(Fault::kConflict,
                "the dataset has been removed and imported anew; fetch it again and redo the edit");
  }
  if (const auto earlier = transaction->revision_of(dataset, edit.id)) return *earlier;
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
  const IngestResult result =
      ingest(*transaction, dataset, samples_of(edit, static_cast<Ticks>(message.loss_ticks())),
             {.threads = service.threads, .edit_id = edit.id, .recent = &service.recent_tiles});
  transaction->commit();
  service.revisions.poke();
  spdlog::info("{} is at revision {}: token {} changed {} tiles", dataset.name,
               result.dataset.revision, token_id, result.tiles_changed);
  return result.dataset.revision;
}

}  // namespace terrace
