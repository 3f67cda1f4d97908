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
#include "terrace/sdk/edit_queue.hpp"
#include "terrace/sdk/moving_subscription.hpp"
#include "terrace/sdk/storage.hpp"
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
  // From a pack or offline, leave out the ground that is not held, and do not fail for it.
  bool allow_gaps = false;
};

struct PushOptions {
  // Ends the push with Fault::kCancelled. The same edit carries on from there if it is pushed
  // again.
  std::stop_token stop;
  // Called on the pushing thread with the share that the server has.
  std::function<void(double share, bool connected)> progress;
  bool dry_run = false;  // code it, and send nothing
};

struct PushReport {
  std::optional<std::uint64_t> revision;  // that the edit became; empty for a dry run
  std::uint64_t bytes = 0;                // of its messages, without handshakes or cuts
  Metres max_error;                       // the most that any height was moved
  // Whether an edit of its id had been applied before, so that this one was not. After a cut that
  // may have been the same edit.
  bool repeated = false;
};

struct Estimate {
  std::uint64_t bytes = 0;  // that the fetch would receive, given what the cache holds
  Metres max_error;
  std::uint64_t revision = 0;
};

// One thread at a time may use a client. It connects when first needed, and resumes after a cut.
class Client {
 public:
  // `url` is http[s]://HOST:PORT/DATASET. Only `datasets` works without the dataset. It can also be
  // the path of a pack, which is read as a cache is offline. Its WholeDataset is all that it holds.
  explicit Client(std::string_view url, ClientOptions options = {});
  Client(Client&& other) noexcept;
  Client& operator=(Client&& other) noexcept;
  ~Client();

  std::vector<DatasetInfo> datasets();
  DatasetInfo info();
  DatasetInfo info(const std::stop_token& stop);
  // The last `count` revisions that are kept, the newest first.
  std::vector<Revision> log(std::size_t count = SIZE_MAX);
  std::vector<Revision> log(std::size_t count, const std::stop_token& stop);
  // The source that gave the height at each place of the dataset's CRS; none in a void.
  std::vector<std::optional<SourceInfo>> sources_at(std::span<const MapPoint> places);

  Terrain fetch(const Request& request, const FetchOptions& options = {});
  Estimate estimate(const Request& request);
  // From the cache or the pack alone, as an offline client would answer.
  Terrain fetch_held(const Request& request, const FetchOptions& options = {});
  // Returns the revision that the edit became. It is applied once, however often the link is cut.
  std::uint64_t push(Edit edit);
  PushReport push(Edit edit, const PushOptions& options);

  // Makes a pack, or adds to one of the same dataset. The quality must be a MaxError. Unless the
  // request names a level, the insets in its region come at their own.
  void pack(const std::filesystem::path& path, const Request& request,
            const FetchOptions& options = {});
  // As if the pack were new.
  Estimate estimate_pack(const Request& request);
  // Fetches what has changed in the pack's regions.
  void update_pack(const std::filesystem::path& path, const FetchOptions& options = {});

  // Each has a thread and a connection of its own, and may outlive the client.
  Subscription subscribe(const Request& request, Subscription::Listener listener = {});
  // `start` is where the vehicle is, in the dataset's CRS.
  MovingSubscription follow(MapPoint start, const FollowOptions& options = {},
                            const std::stop_token& stop = {});
  EditQueue edit_queue();
  TileFeed feed();
  // It closes its connection before it has read more than this, and goes on from the cache.
  TileFeed feed(std::uint64_t max_bytes);

  [[nodiscard]] const ClientOptions& options() const;
  [[nodiscard]] bool reads_pack() const;
  // False offline, for a pack, and while a link that has just failed leaves it to the cache.
  [[nodiscard]] bool reaches_server() const;

  // By this client's own connections, handshakes included.
  [[nodiscard]] std::uint64_t bytes_received() const;
  [[nodiscard]] std::uint64_t bytes_sent() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace terrace
