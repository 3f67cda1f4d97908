#include "terrace/rasters/mosaic.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <map>
#include <ranges>
#include <utility>

#include "disagreement.hpp"
#include "mosaic_layer.hpp"
#include "source_levels.hpp"
#include "source_opening.hpp"
#include "terrace/core/levels.hpp"

namespace terrace::inline rasters {

struct OpenedFiles {
  OpenedFiles(const std::vector<std::filesystem::path>& files, const SourceOptions& options,
              const std::optional<DatasetInfo>& target) {
    CrsCatalogue catalogue;
    if (target) catalogue.prefer(target->geometry.crs);
    sources = open_sources(files, options, catalogue, shelf, notes);
    for (const Source& source : sources) all.push_back(&source);
  }

  RasterShelf shelf;
  ImportReport notes;
  std::deque<Source> sources;
  SourceList all;
};

namespace {

// Of a new dataset: the finest source's, or else the first that any names.
std::string vertical_datum_of(const SourceList& sources) {
  std::string datum = finest_of(sources).facts().vertical_datum;
  for (const Source* source : sources) {
    if (datum.empty()) datum = source->facts().vertical_datum;
  }
  return datum;
}

// The first of `layers` that has a height gives it.
void read_layers(std::span<const MosaicLayer* const> layers, const Window& window,
                 std::span<double> metres, std::span<std::uint8_t> coarseness) {
  assert(std::ssize(metres) == window.area());
  assert(coarseness.empty() || coarseness.size() == metres.size());
  std::ranges::fill(metres, kVoidHeight);
  std::ranges::fill(coarseness, 0);
  std::int64_t voids = window.area();
  thread_local std::vector<double> heights;
  for (const MosaicLayer* layer : layers) {
    for (const SourceOutline& footprint : layer->placement().footprints) {
      const Window part = footprint.shown.clipped(window);
      if (part.empty()) continue;
      heights.resize(part.area());
      layer->read(footprint, part, heights);
      const std::uint8_t coarse = coarseness.empty() ? 0 : layer->coarseness();
      const double* height = heights.data();
      for (std::int64_t y = part.y0; y < part.y1; ++y) {
        const std::int64_t row = window.offset_of({part.x0, y});
        for (std::int64_t at = row; at < row + part.width(); ++at, ++height) {
          if (!std::isnan(metres[at]) || std::isnan(*height)) continue;
          metres[at] = *height;
          if (coarse != 0) coarseness[at] = coarse;
          --voids;
        }
      }
      if (voids == 0) return;
    }
  }
}

}  // namespace

struct Mosaic::State {
  // The first mosaic of the files takes their notes.
  State(std::shared_ptr<OpenedFiles> files, const SourceList& sources,
        const std::optional<DatasetInfo>& target, std::string datum, int on_level);
  void remark_on_datum(const Source& source);

  std::shared_ptr<OpenedFiles> opened;
  ImportReport notes;
  MosaicLayout layout;
  std::string vertical_datum;
  int level;
  Window target_extent;
  std::deque<MosaicLayer> layers;
  std::vector<const MosaicLayer*> best_first;
};

void Mosaic::State::remark_on_datum(const Source& source) {
  const std::string& own = source.facts().vertical_datum;
  if (own == vertical_datum) return;
  std::string remark = in_quotes(source.file().name);
  if (own.empty()) {
    remark += " names no vertical datum, and is taken to be on " + vertical_datum +
              "; --vertical-datum overrides that";
  } else if (vertical_datum.empty()) {
    remark += " is on " + own +
              " and the dataset's datum is unknown, so it is not converted; give the dataset one "
              "with 'terrace-server set'";
  } else {
    remark += " is on " + own + ", converted to " + vertical_datum;
  }
  notes.notices.push_back(std::move(remark));
}

Mosaic::State::State(std::shared_ptr<OpenedFiles> files, const SourceList& sources,
                     const std::optional<DatasetInfo>& target, std::string datum, int on_level)
    : opened(std::move(files)),
      notes(std::exchange(opened->notes, {})),
      layout(lay_out(sources, target)),
      vertical_datum(std::move(datum)),
      level(on_level) {
  if (target) target_extent = target->extent;
  for (std::size_t i = 0; i < sources.size(); ++i) {
    remark_on_datum(*sources[i]);
    layers.emplace_back(*sources[i], layout.placements[i], layout.geometry, vertical_datum);
  }
  // Cells within about a percent of each other are equals, of which the latest comes first.
  std::multimap<long, const MosaicLayer*> by_cell_size;
  for (const MosaicLayer& layer : layers) {
    const long size = std::lround(64 * layer.placement().doublings);
    by_cell_size.emplace_hint(by_cell_size.lower_bound(size), size, &layer);
  }
  for (const auto& [size, layer] : by_cell_size) best_first.push_back(layer);
}

std::vector<Mosaic> Mosaic::by_level(const std::vector<std::filesystem::path>& files,
                                     const SourceOptions& options,
                                     const std::optional<DatasetInfo>& target,
                                     const GridChoice& choice) {
  const auto opened = std::make_shared<OpenedFiles>(files, options, target);
  const bool global = choice.global;
  const bool chosen = !target && !choice.crs.empty();
  const Source& base = base_source_of(opened->all, global);
  DatasetInfo dataset = target.value_or(global ? global_grid_for(base) : DatasetInfo());
  if (chosen) dataset = chosen_grid_for(base, choice.crs, choice.cell);
  const bool takes_grid = !target && !global && !chosen;
  if (takes_grid) {
    const MosaicLayout alone = lay_out({&base}, std::nullopt);
    dataset = {.geometry = alone.geometry, .extent = alone.extent};
  }
  const std::string datum = target ? target->vertical_datum : vertical_datum_of(opened->all);
  // Level 0 comes first.
  std::map<std::pair<bool, int>, SourceList> levels;
  for (const Source* source : opened->all) {
    const int level =
        chosen || (!target && source == &base) ? 0 : level_for_source(*source, dataset);
    levels[{level != 0, level}].push_back(source);
  }
  std::vector<Mosaic> mosaics;
  for (const auto& [order, sources] : levels) {
    std::optional<DatasetInfo> seen = seen_from(dataset, order.second);
    if (dataset.global_grid) seen->extent = globe_of(seen->geometry);
    if (takes_grid && mosaics.empty()) seen.reset();
    mosaics.push_back(Mosaic(std::make_unique<State>(opened, sources, seen, datum, order.second)));
    if (!seen)
      dataset = {.geometry = mosaics.front().geometry(), .extent = mosaics.front().extent()};
  }
  return mosaics;
}

Mosaic::Mosaic(std::unique_ptr<State> state) : state_(std::move(state)) {}
Mosaic::Mosaic(Mosaic&&) noexcept = default;
Mosaic& Mosaic::operator=(Mosaic&&) noexcept = default;
Mosaic::~Mosaic() = default;

const GridGeometry& Mosaic::geometry() const {
  return state_->layout.geometry;
}

Window Mosaic::extent() const {
  return state_->layout.extent;
}

std::vector<Window> Mosaic::parts() const {
  std::vector<Window> windows;
  for (const MosaicLayer& layer : state_->layers) {
    for (const SourceOutline& footprint : layer.placement().footprints) {
      if (!footprint.shown.empty()) windows.push_back(footprint.shown);
    }
  }
  return windows;
}

int Mosaic::level() const {
  return state_->level;
}

std::string Mosaic::vertical_datum() const {
  return state_->vertical_datum;
}

void Mosaic::read(const Window& window, std::span<double> metres,
                  std::span<std::uint8_t> coarseness) const {
  read_layers(state_->best_first, window, metres, coarseness);
}

std::vector<MosaicSource> Mosaic::sources() const {
  std::vector<MosaicSource> all;
  for (const MosaicLayer* const& layer : std::views::reverse(state_->best_first)) {
    MosaicSource source{
        layer->source().file().name, {}, std::bind_front(read_layers, std::span(&layer, 1))};
    for (const SourceOutline& footprint : layer->placement().footprints) {
      if (!footprint.shown.empty()) source.parts.push_back(footprint.shown);
    }
    if (!source.parts.empty()) all.push_back(std::move(source));
  }
  return all;
}

std::optional<std::int64_t> Mosaic::columns_per_turn() const {
  return terrace::columns_per_turn(geometry(), state_->target_extent);
}

std::vector<std::string> Mosaic::compare_with(const GroundReader& ground) const {
  // Each costs decoding some of the dataset's tiles.
  constexpr std::size_t kMostCompared = 64;
  std::vector<std::string> warnings;
  const std::size_t stride = state_->layers.size() / kMostCompared + 1;
  for (std::size_t i = 0; i < state_->layers.size(); ++i) {
    const MosaicLayer& layer = state_->layers[i];
    auto warning = compare_places(layer, geometry(), state_->target_extent);
    if (!warning && i % stride == 0) warning = compare_with_ground(layer, ground);
    if (warning) warnings.push_back(*std::move(warning));
  }
  return warnings;
}

ImportReport Mosaic::report() const {
  ImportReport report = state_->notes;
  for (const MosaicLayer& layer : state_->layers) {
    const SourceReport& source = report.sources.emplace_back(layer.report());
    if (layer.placement().coverage().empty()) {
      report.warnings.push_back(in_quotes(source.name) +
                                " lies between the grid's samples, and adds nothing; import it as "
                                "a dataset of its own");
    } else if (source.resampling_error) {
      report.notices.push_back(
          in_quotes(source.name) +
          " is not on the dataset's grid, and resampling moved it by up to " +
          decimal(std::ceil(source.resampling_error->value * 1000 - 1e-3) / 1000 + 0.0) +
          " m in height");
    }
    if (level() != 0) {
      report.notices.push_back(in_quotes(source.name) +
                               (level() < 0 ? " is an inset" : " is a coarser surround") +
                               ", on level " + std::to_string(level()));
    }
    layer.source().warn_of_reading(report);
  }
  warn_of_offsets(state_->layers, report);
  return report;
}

}  // namespace terrace::inline rasters
