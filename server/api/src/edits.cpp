#include "edits.hpp"

#include <spdlog/spdlog.h>
#include <cmath>

#include "terrace/ingest/editing.hpp"
#include "terrace/proto/messages.hpp"
#include "terrace/terrain/edit_stream.hpp"

namespace terrace::inline api {
namespace {

// Returns the error of its heights. Damage in what a client sent is not the server's damage.
Ticks take_upload(ByteView bytes, Edit& edit) {
  try {
    const Ticks error = decode_edit(bytes, edit);
    if (edit.voids.empty() &&
        std::ranges::all_of(edit.metres, [](double height) { return std::isnan(height); }))
      throw Error(Fault::kBadRequest, "the edit's samples are all void; give some heights");
    return error;
  } catch (const Error& error) {
    if (error.fault() != Fault::kDamaged) throw;
    throw Error(Fault::kBadRequest, "the edit's upload is malformed; see docs/protocol.md");
  }
}

}  // namespace

std::uint64_t apply_edit(Service& service, const v1::Edit& message, const Grant& grant) {
  Edit edit = from_message(message);
  const Ticks loss =
      message.has_upload()
          ? take_upload(service.uploads.read({grant.id, message.dataset(), message.upload()}), edit)
          : static_cast<Ticks>(message.loss_ticks());
  const auto transaction = service.store.begin();
  const EditResult result =
      ingest_edit(*transaction, message.dataset(), std::move(edit), loss,
                  {.threads = service.threads,
                   .recent = &service.recent_tiles,
                   .author = grant.name.empty() ? "token " + grant.id : grant.name});
  if (!result.tiles_changed) return result.revision;
  transaction->commit();
  service.revisions.poke();
  spdlog::info("{} is at revision {}: token {} changed {} tiles", message.dataset(),
               result.revision, grant.id, *result.tiles_changed);
  return result.revision;
}

}  // namespace terrace::inline api
