#include "edits.hpp"

#include <spdlog/spdlog.h>

#include "terrace/ingest/editing.hpp"
#include "terrace/proto/messages.hpp"

namespace terrace::inline api {

std::uint64_t apply_edit(Service& service, const v1::Edit& message, const Grant& grant) {
  const Edit edit = from_message(message);
  const auto transaction = service.store.begin();
  const EditResult result =
      ingest_edit(*transaction, message.dataset(), edit, static_cast<Ticks>(message.loss_ticks()),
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
