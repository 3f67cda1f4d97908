#pragma once

#include <array>
#include <deque>
#include <optional>
#include <vector>

#include "level_reader.hpp"
#include "terrace/core/levels.hpp"
#include "web_map_extent.hpp"

namespace terrace::inline exports {

// A height that is only partly a dataset's own. The rest comes from what lies around it.
struct EasedHeight {
  double metres = 0;  // times `share`
  double share = 0;
  double error = 0;  // as Reading's

  [[nodiscard]] double over(double surround) const { return metres + (1 - share) * surround; }
};

// A dataset as web maps show it, which cannot have holes. Away from valid ground, each level of the
// pyramid gives way to the next coarser one, which reaches twice as far. That fills voids smoothly,
// and past the last level the dataset's share fades to nothing. For one thread.
class EasedGround {
 public:
  // `source` is seen from its finest level, and outlives this.
  EasedGround(TileSource& source, int level, Metres tolerance = {});

  // It goes far enough past the dataset for the share to have ended.
  [[nodiscard]] const WebMapExtent& surroundings() const { return surroundings_; }
  [[nodiscard]] LevelReader& reader() { return levels_.front().reader; }

  EasedHeight at(GridPoint point) { return at(point, 0, false); }
  // With no crease between the samples, and so with no bound.
  EasedHeight smoothly_at(GridPoint point) { return at(point, 0, true); }
  // Whether a vertex of the level has the height that its tile stores.
  bool is_own(GridPoint vertex);

 private:
  struct Level {
    Level(TileSource& source, int level, Metres tolerance, LevelReader::Use use)
        : reader(source, level, tolerance, use),
          near(widened(coarsened_around(source.dataset().extent, level), 4)) {}
    LevelReader reader;
    Window near;  // no cell outside it has a vertex with ground in reach
    // Those asked for lately. One is NaN unless a cell beside it has ground.
    std::vector<std::pair<std::optional<SamplePos>, double>> vertices;
    std::optional<SamplePos> last_cell;
    std::array<double, 16> around{};  // its four by four vertices
  };

  EasedHeight at(GridPoint point, std::size_t above, bool smooth);
  double vertex(Level& level, SamplePos at);

  std::deque<Level> levels_;
  WebMapExtent surroundings_;
};

// How far the dataset's share can reach past its bounds on its finer levels.
WebMapExtent eased_extent(const DatasetInfo& finest);

// The height of the plain around a dataset that has no fallback.
inline double plain_height(const DatasetInfo& dataset) {
  return to_metres(dataset.lowest).value;
}

}  // namespace terrace::inline exports
