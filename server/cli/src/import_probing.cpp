#include "import_probing.hpp"

#include <cmath>

#include "terrace/core/levels.hpp"
#include "terrace/export/point_heights.hpp"
#include "terrace/source_flags/source_flags.hpp"

namespace terrace::inline server_cli {
namespace {

std::vector<double> ground_at(TileSource& source, int level, std::span<const SamplePos> samples) {
  std::vector<double> metres;
  std::vector<GridPoint> points;
  for (const auto [x, y] : samples) {
    points.push_back(
        {std::ldexp(static_cast<double>(x), level), std::ldexp(static_cast<double>(y), level)});
  }
  for (std::span<const GridPoint> left = points; !left.empty();) {
    const std::span batch = left.first(std::min(left.size(), limits::kMaxBatchTiles));
    for (const PointHeight height : heights_at(source, batch, Interpolation::kBilinear))
      metres.push_back(height.metres);
    left = left.subspan(batch.size());
  }
  return metres;
}

// A mosaic's samples; of a large one, those of a sparser lattice.
std::vector<SamplePos> probes_of(const Mosaic& mosaic) {
  constexpr double kMostProbes = 1 << 18;
  double area = 0;
  for (const Window& part : mosaic.parts()) area += static_cast<double>(part.area());
  const int halvings = std::max(0, static_cast<int>(std::ceil(std::log2(area / kMostProbes) / 2)));
  std::vector<SamplePos> probes;
  for (const Window& part : mosaic.parts()) {
    const Window sparse = refined(part, -halvings);
    for (auto y = sparse.y0; y < sparse.y1; ++y) {
      for (auto x = sparse.x0; x < sparse.x1; ++x) probes.push_back({x << halvings, y << halvings});
    }
  }
  std::ranges::sort(probes);
  probes.erase(std::unique(probes.begin(), probes.end()), probes.end());
  return probes;
}

struct Movement {
  std::size_t count = 0;
  double sum = 0;
  double most = 0;

  void add(double metres) {
    ++count;
    sum += metres;
    most = std::max(most, metres);
  }

  [[nodiscard]] std::string text() const {
    const auto metres = [](double value) { return decimal(std::round(value * 100) / 100) + " m"; };
    if (count == 0) return "none\n";
    return std::to_string(count) + ", by " + metres(sum / static_cast<double>(count)) +
           " on average and " + metres(most) + " at most\n";
  }
};

}  // namespace

void warn_of_misfits(Snapshot& store, const DatasetInfo& dataset, const Mosaic& mosaic) {
  DerivedCache cache("", 0);
  TileSource source(store, cache, dataset);
  print_report({.warnings = mosaic.compare_with(
                    std::bind_front(ground_at, std::ref(source), mosaic.level()))});
}

std::string change_text(Snapshot& old_store, const std::optional<DatasetInfo>& before,
                        Snapshot& new_store, const DatasetInfo& after,
                        std::span<const Mosaic> mosaics) {
  DerivedCache cache("", 0);
  TileSource old_ground(old_store, cache, before.value_or(after));
  TileSource new_ground(new_store, cache, after);
  std::size_t probed = 0;
  std::size_t added = 0;
  Movement raised;
  Movement lowered;
  for (const Mosaic& mosaic : mosaics) {
    const std::vector<SamplePos> probes = probes_of(mosaic);
    const std::vector<double> now = ground_at(new_ground, mosaic.level(), probes);
    const std::vector<double> then = before ? ground_at(old_ground, mosaic.level(), probes)
                                            : std::vector<double>(probes.size(), NAN);
    probed += probes.size();
    for (std::size_t i = 0; i < probes.size(); ++i) {
      if (std::isnan(then[i]) && !std::isnan(now[i])) ++added;
      if (now[i] > then[i]) raised.add(now[i] - then[i]);
      if (now[i] < then[i]) lowered.add(then[i] - now[i]);
    }
  }
  return "compared   " + std::to_string(probed) + " samples, spread over the files\n" +
         "new ground " + std::to_string(added) + "\nraised     " + raised.text() + "lowered    " +
         lowered.text();
}

}  // namespace terrace::inline server_cli
