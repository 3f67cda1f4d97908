#pragma once

#include <memory>

#include "terrace/session/fed_tile.hpp"
#include "terrace/session/offline.hpp"

namespace terrace::inline session {

// A renderer's tiles, made from the heights that a cache or a pack holds. Each tile's bounds
// include the error of those heights. Ground that is not held is void. One thread may use it.
class HeldPyramid {
 public:
  // A tile as the server sent it, if that is at hand.
  using SentTile = std::function<std::optional<FedTile>(TileKey)>;

  // `source` must outlive it. `cancelled` makes `tile` throw Fault::kCancelled.
  HeldPyramid(AnswerSource& source, const DatasetInfo& dataset, SentTile sent,
              const OfflineOptions& options, std::function<bool()> cancelled);
  ~HeldPyramid();

  // The first call for a coarse tile reads all that is held under it. Empty if nothing is known of
  // the tile but what its parent shows.
  std::optional<FedTile> tile(TileKey key);

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace terrace::inline session
