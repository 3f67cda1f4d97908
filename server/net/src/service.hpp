#pragma once

#include <exception>

#include "revision_watch.hpp"
#include "terrace/core/error.hpp"
#include "terrace/store/derived_cache.hpp"

namespace terrace {

// What all connections share.
struct Service {
  Store& store;
  DerivedCache& cache;
  int threads;  // that one request may use
  RevisionWatch revisions{store};
  std::atomic<bool> stopping = false;
};

// What to tell a client of an exception. Failures that are the server's own are also logged.
Error explain(const std::exception& exception);

}  // namespace terrace
