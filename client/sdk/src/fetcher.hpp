#pragma once

#include "query_exchange.hpp"
#include "remote.hpp"
#include "terrace/sdk/client.hpp"
#include "terrace/session/catch_up.hpp"

namespace terrace {

// The exchanges that one call of a client takes: to the end of the answer, or of its time, or of
// the link.
class Fetcher {
 public:
  Fetcher(Link& link, const Remote& remote, const FetchOptions& options);
  ~Fetcher();

  // `request` as the user gave it.
  Terrain terrain(const Request& request);
  Estimate estimate(const Request& request);

  // The rest take a request as it is sent.
  [[nodiscard]] Query query_for(const Request& request) const;
  // Empty from a server of the first release.
  std::optional<Outline> outline(const Request& request, const HeldGround* held);
  // The same for the cache, and also empty where listing what it holds is cheaper.
  std::optional<Outline> outline_if_cheaper(const Request& request);
  Delivery whole_answer(const Request& request, const ListingHints& hints);
  // The answer's plan, with its bytes added to `estimate`.
  Plan dry_run(const Request& request, const ListingHints& hints, Estimate& estimate);

 private:
  class TimeLimit;
  struct Held {
    Patchwork patchwork;
    std::optional<std::vector<Request>> requests;  // for the rest
  };

  void persist(const std::function<void(ClientConnection&)>& attempt);
  Request identified(const Request& request);
  [[nodiscard]] Held held_of(const Outline& outline, const Request& request) const;
  std::optional<Terrain> caught_up(const Outline& outline, const Request& request);
  Terrain fetch_online(const Request& request);
  std::optional<Terrain> fallback(const Request& request) const;
  [[nodiscard]] std::optional<Terrain> best_held(const Request& request) const;

  Link& link_;
  const Remote& remote_;
  const FetchOptions& options_;
  std::unique_ptr<TimeLimit> limit_;
  std::function<bool()> can_do_without_;
  bool patching_ = false;
  // Of the answer to the request itself.
  std::optional<Delivery> latest_;
  std::optional<Progress> progress_;
};

ListingHints hints_from(const std::optional<Outline>& outline);

}  // namespace terrace
