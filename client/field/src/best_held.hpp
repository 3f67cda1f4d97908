#pragma once

#include <optional>

#include "terrace/sdk/client.hpp"

namespace terrace::inline field {

// An answer that takes several fetches starts again if an edit lands between them.
inline constexpr int kTriesForOneRevision = 3;

// The answer, or with no link the best that is held of its place, gaps and all. Empty if that is
// nothing.
std::optional<Terrain> fetch_or_best_held(Client& client, const Request& request,
                                          FetchOptions options);

}  // namespace terrace::inline field
