#pragma once

// What a query tells the server that it has.

#include "terrace/session/client_cache.hpp"
#include "terrace/session/transfer.hpp"

namespace terrace::inline session {

struct ListingHints {
  std::optional<Region> region;  // on level 0, around the query's place
  bool may_summarise = false;    // whether the server reads Query::held_steps
  AnswerSource* pack = nullptr;  // whose streams count as held too
  std::optional<int> level;      // of the coming raster
};

struct Listing {
  Holdings held;
  std::vector<Prefix> prefixes;  // as Query::held
  std::optional<HeldSteps> summary;
  std::vector<HeldStep> steps;  // as Arrival::steps, for the coming answer
};

// The streams that could save the server from sending something for `query`.
Listing list_holdings(ClientCache& cache, const Query& query, const DatasetInfo& dataset,
                      const ListingHints& hints);

// About what that list takes on the wire with no hints. It reads no stream.
std::size_t listing_bytes(ClientCache& cache, const Query& query, const DatasetInfo& dataset);

}  // namespace terrace::inline session
