#pragma once

#include <utility>
#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/core/parallel_for.hpp"
#include "terrace/export/static_export.hpp"

namespace terrace::inline exports {

// Makes tiles side by side, a few at a time, and hands them on in the order in which they were
// added.
class TileBatch {
 public:
  using Make = std::function<Bytes(WebTile)>;
  using Take = std::function<void(WebTile, const Bytes&)>;

  TileBatch(std::int64_t total, const ExportOptions& options, Make make, Take take)
      : total_(total), options_(options), make_(std::move(make)), take_(std::move(take)) {
    if (total > limits::kMaxExportTiles)
      throw Error(Fault::kTooLarge, "that is over " + std::to_string(limits::kMaxExportTiles) +
                                        " tiles; give a lower --max-zoom");
  }

  void add(WebTile tile) {
    constexpr std::size_t kTilesPerThread = 16;
    waiting_.push_back(tile);
    if (waiting_.size() >= kTilesPerThread * options_.threads) flush();
  }

  // Returns how many have been made in all.
  std::int64_t flush() {
    std::vector<Bytes> made(waiting_.size());
    parallel_for(made.size(), options_.threads,
                 [&](std::size_t i) { made[i] = make_(waiting_[i]); });
    for (std::size_t i = 0; i < made.size(); ++i) take_(waiting_[i], made[i]);
    done_ += std::ssize(std::exchange(waiting_, {}));
    options_.progress(static_cast<double>(done_) / static_cast<double>(total_));
    return done_;
  }

 private:
  std::int64_t total_;
  const ExportOptions& options_;
  Make make_;
  Take take_;
  std::vector<WebTile> waiting_;
  std::int64_t done_ = 0;
};

}  // namespace terrace::inline exports
