#include "globe_gaps.hpp"

#include <cmath>
#include <map>

#include "globe.hpp"
#include "layer_reader.hpp"
#include "terrace/core/levels.hpp"
#include "terrace/store/source_layers.hpp"

namespace terrace::inline ingestion {
namespace {

class GapFinder {
 public:
  GapFinder(Snapshot& store, const DatasetInfo& dataset, std::size_t layer, Globe globe)
      : layer_(dataset.layers[layer]),
        globe_(std::move(globe)),
        tiles_(store, dataset, layer),
        reader_(store, dataset, layer),
        as_surveyed_(layer_.level == 0 && !dataset.global_grid),
        precision_(dataset.precision),
        // Lossy storage thins each copy on its own.
        slack_(dataset.mesh.lossy > 0 ? 2.0 * dataset.loss : 0) {}

  std::optional<SampleSource> at_first_meridian() {
    const Window& extent = layer_.extent;
    const Window repeats =
        extent.clipped({globe_.first + globe_.turn, extent.y0, extent.x1, extent.y1});
    if (layer_.level != 0 || repeats.empty()) return std::nullopt;
    const Window firsts = repeats.shifted(-globe_.turn, 0);
    const std::vector<double> west = read(firsts);
    const std::vector<double> east = read(repeats);
    std::vector<double> mended(west.size(), NAN);
    Tally tally;
    for (auto y = firsts.y0; y < firsts.y1; ++y) {
      for (auto x = firsts.x0; x < firsts.x1; ++x) {
        const auto i = firsts.offset_of({x, y});
        if (std::isnan(west[i]) && std::isnan(east[i])) continue;
        ++tally.all;
        if (std::abs(west[i] - east[i]) <= slack_) continue;
        const std::uint64_t in_west = std::isnan(west[i]) ? 0 : written({x, y});
        const std::uint64_t in_east = std::isnan(east[i]) ? 0 : written({x + globe_.turn, y});
        tally.differ(std::max(in_west, in_east));
        mended[i] = in_east > in_west ? east[i] : west[i];
      }
    }
    return is_gap(tally) ? std::optional(source_of(firsts, std::move(mended))) : std::nullopt;
  }

  std::optional<SampleSource> at_pole(std::int64_t y) {
    const Window& extent = layer_.extent;
    std::vector<std::pair<SamplePos, double>> samples;
    std::map<double, std::size_t> counts;
    for (const TileKey key : tiles_owning(extent.clipped({extent.x0, y, extent.x1, y + 1}), 0)) {
      const Window part = key.owned().clipped({extent.x0, y, extent.x1, y + 1});
      const std::vector<double> ticks = read(part);
      for (auto x = part.x0; x < part.x1; ++x) {
        if (std::isnan(ticks[x - part.x0])) continue;
        samples.emplace_back(SamplePos{x, y}, ticks[x - part.x0]);
        ++counts[ticks[x - part.x0]];
      }
    }
    if (samples.empty()) return std::nullopt;
    const double usual =
        std::ranges::max_element(counts, {}, [](auto count) { return count.second; })->first;
    Tally tally{.all = samples.size()};
    double sum = 0;
    for (const auto& [place, ticks] : samples) {
      if (std::abs(ticks - usual) <= slack_) continue;
      tally.differ(written(place));
      sum += ticks;
    }
    if (!is_gap(tally)) return std::nullopt;
    const std::int64_t x = samples.front().first.x;
    const double step = precision_.ticks();
    return source_of({x, y, x + 1, y + 1},
                     {std::round(sum / static_cast<double>(tally.differing) / step) * step});
  }

 private:
  struct Tally {
    std::size_t all = 0;
    std::size_t differing = 0;
    std::uint64_t last_written = 0;

    void differ(std::uint64_t revision) {
      ++differing;
      last_written = std::max(last_written, revision);
    }
  };

  [[nodiscard]] bool is_gap(const Tally& tally) const {
    return tally.differing > 0 &&
           (!as_surveyed_ || (tally.last_written > 1 && 2 * tally.differing <= tally.all));
  }

  std::vector<double> read(const Window& window) {
    Ticks loss = 0;
    std::vector<double> ticks = reader_.read(reader_.level(), window, loss);
    ticks.resize(window.area(), NAN);
    return ticks;
  }

  std::uint64_t written(SamplePos sample) {
    const TileKey key = tiles_owning({sample.x, sample.y, sample.x + 1, sample.y + 1}, 0).front();
    const auto [entry, fresh] = revisions_.try_emplace(key);
    if (fresh) entry->second = tiles_.last_written(key);
    return entry->second;
  }

  [[nodiscard]] SampleSource source_of(const Window& window, std::vector<double> ticks) const {
    for (double& height : ticks) height = to_metres(height).value;
    SampleSource source = array_source(window, std::move(ticks));
    source.precision = precision_;
    source.level = layer_.level;
    source.name = "(closes the globe)";
    return source;
  }

  const SourceLayer& layer_;
  Globe globe_;
  LayerTiles tiles_;
  LayerReader reader_;
  bool as_surveyed_;
  Step precision_;
  double slack_;
  std::map<TileKey, std::uint64_t> revisions_;
};

}  // namespace

std::vector<GlobeGap> find_globe_gaps(Snapshot& store, DatasetInfo dataset) {
  dataset.layers = explicit_layers(dataset);
  std::vector<GlobeGap> gaps;
  for (std::size_t layer = 0; layer < dataset.layers.size(); ++layer) {
    const std::optional<Globe> globe = globe_on(dataset, dataset.layers[layer].level);
    if (!globe || dataset.layers[layer].extent.empty()) continue;
    GapFinder finder(store, dataset, layer, *globe);
    if (auto closure = finder.at_first_meridian())
      gaps.push_back({"its first meridian", *std::move(closure)});
    for (const std::int64_t row : globe->pole_rows) {
      if (auto closure = finder.at_pole(row)) gaps.push_back({"a pole", *std::move(closure)});
    }
  }
  return gaps;
}

}  // namespace terrace::inline ingestion
