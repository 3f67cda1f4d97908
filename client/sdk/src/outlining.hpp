#pragma once

#include "connection.hpp"
#include "remote.hpp"
#include "terrace/session/catch_up.hpp"

namespace terrace {

// Empty from a server of the first release.
inline std::optional<Outline> ask_outline(ClientConnection& connection,
                                          const OutlineRequest& request,
                                          const std::stop_token& stop) {
  const v1::ServerMessage answer = connection.ask(request.message(), stop);
  if (!answer.has_failure()) return request.read(answer);
  if (from_message(answer.failure()).fault() == Fault::kUnsupported) return std::nullopt;
  throw_failure(answer.failure());
}

// Learns which dataset a new URL has, if the cache may hold it from another.
inline void identify_dataset(ClientConnection& connection, const Remote& remote,
                             const std::stop_token& stop) {
  if (!remote.cache->may_know_unawares()) return;
  // The place costs least to describe.
  const Query query{.dataset = remote.url.dataset,
                    .request = {SampleBox{0, 0, 1, 1}, AutoQuality{}, Via::kGrid},
                    .revision = remote.options.revision};
  if (const auto outline = ask_outline(connection, {query, nullptr}, stop))
    remote.cache->save(outline->plan.dataset, {});
}

}  // namespace terrace
