#include "terrace/formats/mosaic.hpp"

#include <algorithm>
#include <cassert>
#include <cmath>
#include <map>

#include "mosaic_layer.hpp"
#include "overlap_offsets.hpp"
#include "source_opening.hpp"

namespace terrace {

struct Mosaic::State {
  void settle_vertical_datum(const std::optional<DatasetInfo>& target);

  RasterShelf shelf;
  ImportReport notes;
  std::deque<Source> sources;
  MosaicLayout layout;
  std::string vertical_datum;
  std::deque<MosaicLayer> layers;
  std::vector<const MosaicLayer*> best_first;
};

void Mosaic::State::settle_vertical_datum(const std::optional<DatasetInfo>& target) {
  vertical_datum = target ? target->vertical_datum : sources[layout.finest].facts().vertical_datum;
  for (const Source& source : sources) {
    if (vertical_datum.empty() && !target) vertical_datum = source.facts().vertical_datum;
  }
  for (const Source& source : sources) {
    const std::string& own = source.facts().vertical_datum;
    if (own == vertical_datum) continue;
    std::string remark = in_quotes(source.file().name);
    if (own.empty()) {
      remark += " names no vertical datum, and is taken to be on " + vertical_datum +
                "; --vertical-datum overrides that";
    } else if (vertical_datum.empty()) {
      remark += " is on " + own + " and the dataset's datum is unknown, so it is not converted";
    } else {
      remark += " is on " + own + ", converted to " + vertical_datum;
    }
    notes.notices.push_back(std::move(remark));
  }
}

Mosaic::Mosaic(const std::vector<std::filesystem::path>& files, const SourceOptions& options,
               const std::optional<DatasetInfo>& target)
    : state_(std::make_unique<State>()) {
  State& state = *state_;
  CrsCatalogue catalogue;
  if (target) catalogue.prefer(target->geometry.crs);
  state.sources = open_sources(files, options, catalogue, state.shelf, state.notes);
  state.layout = lay_out(state.sources, target);
  state.settle_vertical_datum(target);
  for (std::size_t i = 0; i < state.sources.size(); ++i) {
    state.layers.emplace_back(state.sources[i], state.layout.placements[i], geometry(),
                              state.vertical_datum);
  }
  // Cells within about a percent of each other are equals, of which the latest comes first.
  std::multimap<long, const MosaicLayer*> by_cell_size;
  for (const MosaicLayer& layer : state.layers) {
    const long size = std::lround(64 * layer.placement().doublings);
    by_cell_size.emplace_hint(by_cell_size.lower_bound(size), size, &layer);
  }
  for (const auto& [size, layer] : by_cell_size) state.best_first.push_back(layer);
}

Mosaic::Mosaic(Mosaic&&) noexcept = default;
Mosaic& Mosaic::operator=(Mosaic&&) noexcept = default;
Mosaic::~Mosaic() = default;

const GridGeometry& Mosaic::geometry() const {
  return state_->layout.geometry;
}

Window Mosaic::extent() const {
  return state_->layout.extent;
}

std::vector<Window> Mosaic::coverage() const {
  std::vector<Window> windows;
  for (const MosaicLayer& layer : state_->layers) windows.push_back(layer.placement().coverage());
  return windows;
}

std::string Mosaic::vertical_datum() const {
  return state_->vertical_datum;
}

bool Mosaic::float32() const {
  return std::ranges::all_of(state_->layers,
                             [](const MosaicLayer& layer) { return layer.report().float32; });
}

void Mosaic::read(const Window& window, std::span<double> metres,
                  std::span<std::uint8_t> coarseness) const {
  assert(std::ssize(metres) == window.area());
  assert(coarseness.empty() || coarseness.size() == metres.size());
  std::ranges::fill(metres, kVoidHeight);
  std::ranges::fill(coarseness, 0);
  std::int64_t voids = window.area();
  thread_local std::vector<double> heights;
  for (const MosaicLayer* layer : state_->best_first) {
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
    layer.source().warn_of_fills(report);
  }
  warn_of_offsets(state_->layers, report);
  return report;
}

}  // namespace terrace
