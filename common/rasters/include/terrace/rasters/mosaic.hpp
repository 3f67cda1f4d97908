#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "terrace/core/dataset_info.hpp"
#include "terrace/rasters/import_report.hpp"
#include "terrace/rasters/source_options.hpp"

namespace terrace::inline rasters {

// One raster of a mosaic, on the mosaic's grid.
struct MosaicSource {
  std::string name;
  std::vector<Window> parts;
  // As Mosaic::read.
  std::function<void(const Window&, std::span<double> metres, std::span<std::uint8_t> coarseness)>
      read;
};

// A dataset's heights at samples of a mosaic's grid; NaN where it has none.
using GroundReader = std::function<std::vector<double>(std::span<const SamplePos>)>;

// The grid of a new dataset, if it is not its finest source's.
struct GridChoice {
  bool global = false;
  // Or a CRS, with square cells of this size whose edges lie at multiples of it.
  std::string crs;
  std::optional<Metres> cell;
};

// Users' files as one surface in metres on one grid. Sources on the grid are copied exactly and
// others resampled. The finest source wins where it has data, and among equals the latest.
class Mosaic {
 public:
  // `files` are rasters, archives or folders. With a `target`, the grid and any known vertical
  // datum are the target's. Without, they are the finest source's, counted from the top left.
  // There is one mosaic for each level that they belong on. The first has the new dataset's
  // grid if there is no target. `choice` counts only in that case.
  static std::vector<Mosaic> by_level(const std::vector<std::filesystem::path>& files,
                                      const SourceOptions& options,
                                      const std::optional<DatasetInfo>& target,
                                      const GridChoice& choice = {});
  Mosaic(Mosaic&&) noexcept;
  Mosaic& operator=(Mosaic&&) noexcept;
  ~Mosaic();

  [[nodiscard]] int level() const;
  [[nodiscard]] const GridGeometry& geometry() const;
  // Around the sources, without the target's own extent.
  [[nodiscard]] Window extent() const;
  // Around each source that holds a sample, and in two parts where it crosses the end of the Earth.
  [[nodiscard]] std::vector<Window> parts() const;
  // From the worst to the best, so that each may be laid over those before it.
  [[nodiscard]] std::vector<MosaicSource> sources() const;
  // Empty unless the target circles the Earth or is on the global grid.
  [[nodiscard]] std::optional<std::int64_t> columns_per_turn() const;
  // Empty if unknown.
  [[nodiscard]] std::string vertical_datum() const;

  // Fills `metres` row by row, with NaN for a void. `coarseness`, unless empty, gets 0 where the
  // source is as fine as the grid or there is none, and 16 more for each doubling of its cells.
  // A sample's value does not depend on the window. Safe from several threads.
  void read(const Window& window, std::span<double> metres,
            std::span<std::uint8_t> coarseness = {}) const;

  // Warnings of sources that seem not to belong with the target's ground.
  [[nodiscard]] std::vector<std::string> compare_with(const GroundReader& ground) const;
  // Complete once all of parts() has been read, in windows that share their borders.
  [[nodiscard]] ImportReport report() const;

 private:
  struct State;
  explicit Mosaic(std::unique_ptr<State> state);

  std::unique_ptr<State> state_;
};

}  // namespace terrace::inline rasters
