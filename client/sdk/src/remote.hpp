#pragma once

#include "terrace/sdk/client_options.hpp"
#include "terrace/session/client_cache.hpp"
#include "terrace/session/offline.hpp"

namespace terrace {

// Where a client connects, and what it keeps.
struct Remote {
  Url url;
  ClientOptions options;
  std::shared_ptr<ClientCache> cache;  // null for a pack
  std::shared_ptr<AnswerSource> held;  // that, or the pack

  // `source` is a URL or a pack.
  static Remote open(std::string_view source, ClientOptions options);

  [[nodiscard]] OfflineOptions offline_options(bool allow_gaps = false) const {
    return {options.resolve_place, options.executor, options.revision, cache == nullptr,
            allow_gaps};
  }
  void notice(const std::string& line) const {
    if (options.on_notice) options.on_notice(line);
  }
  void notice_fallback() const {
    notice("the server is out of reach, so this is from the cache, and may be out of date");
  }
};

}  // namespace terrace
