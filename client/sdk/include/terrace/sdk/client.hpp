#pragma once

// The SDK's entry point; docs/sdk.md is its guide. Every failure is a terrace::Error.

#include <memory>
#include <stop_token>
#include <string_view>
#include <vector>

#include "terrace/core/edit.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/revision.hpp"
#include "terrace/sdk/client_options.hpp"
#include "terrace/sdk/subscription.hpp"
#include "terrace/sdk/tile_feed.hpp"

namespace terrace {

struct Progress {
  Terrain terrain;   // as far as it has arrived
  double share = 0;  // of the answer's bytes
  bool connected = true;
};

struct FetchOptions {
  // Ends the fetch with Fault::kCancelled. What has arrived stays in the cache.
  std::stop_token stop;
  // Called on the fetching thread, up to 20 times a second.
  std::function<void(const Progress&)> progress;
  // After this long the fetch returns the best terrain that has arrived or that the cache holds,
  // which may not be complete. It fails only if some of the region has no picture at all.
  std::optional<std::chrono::milliseconds> max_time;
};

struct Estimate {
  std::uint64_t bytes = 0;  // that the fetch would receive, given what the cache holds
  Metres max_error;
  std::uint64_t revision = 0;
};

// One thread at a time may use a client. It connects when first needed, and resumes after a cut.
class Client {
 public:
  // `url` is http[s]://HOST:PORT/DATASET. Only `datasets` works without the dataset.
  explicit Client(std::string_view url, ClientOptions options = {});
  Client(Client&& other) noexcept;
  Client& operator=(Client&& other) noexcept;
  ~Client();

  std::vector<DatasetInfo> datasets();
  DatasetInfo info();
  // The last `count` revisions that are kept, the newest first.
  std::vector<Revision> log(std::size_t count = SIZE_MAX);
  // The source that gave the height at each place of the dataset's CRS; none in a void.
  std::vector<std::optional<SourceInfo>> sources_at(std::span<const MapPoint> places);

  Terrain fetch(const Request& request, const FetchOptions& options = {});
  Estimate estimate(const Request& request);
  // Returns the revision that the edit became. It is applied once, however often the link is cut.
  std::uint64_t push(Edit edit);

  // Each has a thread and a connection of its own, and may outlive the client.
  Subscription subscribe(const Request& request, Subscription::Listener listener = {});
  TileFeed feed();

  // By this client's own connections, handshakes included.
  [[nodiscard]] std::uint64_t bytes_received() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace terrace
