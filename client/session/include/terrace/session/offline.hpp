#pragma once

#include "terrace/session/client_cache.hpp"

namespace terrace::inline session {

// Throws, saying so, if nothing of the dataset is cached.
DatasetInfo cached_dataset(ClientCache& cache);

// From the cached answers of one revision, the newest that is enough. Else it throws, and says
// what is missing or the best error at hand.
Terrain answer_from_cache(ClientCache& cache, const Request& request,
                          const Executor& executor = {});

// The best that they give for the request's place, as a terrain that is not complete. Empty if they
// leave some of it out.
std::optional<Terrain> best_in_cache(ClientCache& cache, Request request,
                                     const Executor& executor = {});

}  // namespace terrace::inline session
