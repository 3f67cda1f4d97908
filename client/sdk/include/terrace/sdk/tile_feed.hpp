#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "terrace/core/error.hpp"
#include "terrace/proto/plan.hpp"
#include "terrace/session/fed_tile.hpp"

namespace terrace {

struct FeedNews {
  std::optional<DatasetInfo> dataset;  // the latest, once it is known
  std::vector<FedTile> tiles;          // those that have changed since the last poll
  bool settled = false;                // no more is coming for the latest wishes
  bool connected = false;
  std::uint64_t bytes = 0;
  std::string problem;           // why it is not connected, or what the server refused
  std::optional<Error> failure;  // the same, with its reason
};

// Coded tiles, for a renderer that chooses its own levels. It follows edits, reconnects for ever,
// and draws on the cache while the link is down. Any thread may call it, and it never waits.
class TileFeed {
 public:
  class State;
  explicit TileFeed(std::unique_ptr<State> state);
  TileFeed(TileFeed&& other) noexcept;
  TileFeed& operator=(TileFeed&& other) noexcept;
  ~TileFeed();

  // Replaces the wishes. Missing slices arrive worst first, by their error over the wish's. A tile
  // that is wished for anew is given again.
  void want(std::vector<TileWish> wishes);
  FeedNews poll();

 private:
  std::unique_ptr<State> state_;
};

}  // namespace terrace
