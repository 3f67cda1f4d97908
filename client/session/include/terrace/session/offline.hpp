#pragma once

// Answers to requests, from a cache or a pack alone.

#include "terrace/session/answer_source.hpp"

namespace terrace::inline session {

struct OfflineOptions {
  PlaceResolver resolve_place;
  Executor executor;
  std::optional<std::uint64_t> revision;  // no other will do
  bool is_pack = false;                   // whose whole dataset is what it holds
  bool allow_gaps = false;                // for ground that is not held at all
};

// Throws, saying so, if nothing of the dataset is held.
DatasetInfo held_dataset(AnswerSource& source, const OfflineOptions& options = {});

// Each sample comes from the newest answer that is close enough. Else it throws, and says what is
// missing or the best error at hand.
Terrain answer_offline(AnswerSource& source, const Request& request,
                       const OfflineOptions& options = {});

// The best that is held of the request's place, as a terrain that is not complete. Empty if some of
// it is missing.
std::optional<Terrain> best_offline(AnswerSource& source, Request request,
                                    const OfflineOptions& options = {});

}  // namespace terrace::inline session
