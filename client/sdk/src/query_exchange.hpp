#pragma once

#include "link.hpp"
#include "terrace/session/query_session.hpp"

namespace terrace {

// Runs a session over a link, by the real clock.
class QueryExchange {
 public:
  QueryExchange(Link& link, ClientCache& cache, Query query, QuerySession::Listener listener,
                ListingHints hints = {})
      : link_(link), session_(cache, std::move(query), std::move(listener), std::move(hints)) {}

  // Asks, or resumes. Returns once the answer is whole, or for a subscription once `superseded`.
  // `superseded` must also be set whenever `stop` is.
  void run(ClientConnection& connection, const std::stop_token& stop,
           const std::stop_token& superseded);

  [[nodiscard]] const QuerySession& session() const { return session_; }

 private:
  void listen(ClientConnection& connection, const std::stop_token& stop,
              const std::stop_token& superseded);

  Link& link_;
  QuerySession session_;
};

}  // namespace terrace
