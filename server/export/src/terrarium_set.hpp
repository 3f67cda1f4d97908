#pragma once

#include "terrace/describe/dataset_json.hpp"
#include "tile_batch.hpp"

namespace terrace::inline exports {

// Every Terrarium tile within an archive's bounds, on every zoom up to its last.
class TerrariumSet {
 public:
  TerrariumSet(WebSource& source, const ExportOptions& options);

  [[nodiscard]] const DegreeBox& bounds() const { return bounds_; }
  [[nodiscard]] int last_zoom() const { return last_zoom_; }
  [[nodiscard]] std::int64_t count() const { return count_up_to(last_zoom_); }
  // As in TileJSON, without the URL.
  [[nodiscard]] Json metadata() const;

  // Zoom by zoom, along the Hilbert curve of PMTiles. `take` also gets the tile's id there.
  Exported make(const std::function<void(WebTile, std::uint64_t id, const Bytes&)>& take);

 private:
  [[nodiscard]] std::int64_t count_up_to(int zoom) const;

  WebSource& source_;
  const ExportOptions& options_;
  DegreeBox bounds_;
  int last_zoom_ = 0;
  std::vector<std::string> caveats_;
};

}  // namespace terrace::inline exports
