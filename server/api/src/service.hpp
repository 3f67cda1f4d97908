#pragma once

#include <exception>

#include "access_log.hpp"
#include "edit_committer.hpp"
#include "made_responses.hpp"
#include "response_cache.hpp"
#include "revision_watch.hpp"
#include "route.hpp"
#include "terrace/api/server_options.hpp"
#include "terrace/core/error.hpp"
#include "terrace/http/admission.hpp"
#include "terrace/ingest/history.hpp"
#include "terrace/store/derived_cache.hpp"
#include "uploads.hpp"
#include "work_queue.hpp"

namespace terrace::inline api {

// What all connections share.
struct Service {
  Store& store;
  DerivedCache& cache;
  ServerOptions options;
  int threads = options.http.threads;  // that one request may use
  RecentTiles recent_tiles;
  PastRevisions past{};
  Uploads uploads{};
  EditCommitter edits{};
  std::atomic<bool> stopping = false;
  Metrics metrics{};
  AccessLog log{options.access_log};
  Admission admission{options.http, [this](Limit limit) { metrics.count(limit); }};
  ResponseCache responses{options.response_cache_bytes};
  MadeResponses made{};
  RevisionWatch revisions{store};
  // A client has two lines, and both together leave threads for others.
  WorkQueue workers{std::max<std::size_t>(3 * limits::kMaxWorkPerClient, 2 * threads),
                    limits::kMaxWorkPerClient};
  // Its threads only wait for `edits`, but for the one that commits for them all.
  WorkQueue writer{4 * limits::kMaxWorkPerClient, 2 * limits::kMaxWorkPerClient};

  // Runs a request's work on a worker, even that of a route which needs none.
  void post(Queue queue, const std::string& client, Task task);
  // `snapshot` must outlive it.
  PastRevision open_revision(Snapshot& snapshot, const DatasetInfo& present,
                             std::uint64_t revision);
  void record(const ServedRequest& served);
};

// What a client is told while the store cannot be used.
Error store_outage();

// What to tell a client of an exception. Failures that are the server's own are also logged.
Error explain(const std::exception& exception);

}  // namespace terrace::inline api
