#include "overlap_offsets.hpp"

#include <cmath>

#include "terrace/rasters/mosaic.hpp"

namespace terrace::inline rasters {
namespace {

constexpr std::int64_t kLeastDifferences = 16;

// `b` less `a`, on small patches spread over `both`.
std::vector<double> probe(const MosaicLayer& a, const MosaicLayer& b, const Window& both) {
  constexpr std::int64_t kPatch = 6;
  constexpr std::int64_t kAcross = 6;
  std::vector<double> differences;
  const auto stride = [&](std::int64_t size) { return std::max(kPatch, size / kAcross + 1); };
  for_each_chunk(both, stride(both.width()), stride(both.height()), [&](const Window& chunk) {
    const std::int64_t x = (chunk.x0 + chunk.x1 - kPatch) >> 1;
    const std::int64_t y = (chunk.y0 + chunk.y1 - kPatch) >> 1;
    const Window patch = chunk.clipped({x, y, x + kPatch, y + kPatch});
    std::vector<double> first(patch.area());
    std::vector<double> second(patch.area());
    a.read(a.placement().footprints.front(), patch, first);
    b.read(b.placement().footprints.front(), patch, second);
    for (std::size_t i = 0; i < first.size(); ++i) differences.push_back(second[i] - first[i]);
  });
  return differences;
}

}  // namespace

std::optional<Metres> steady_offset(std::vector<double> differences) {
  constexpr double kLeastOffset = 0.1;
  std::erase_if(differences, [](double difference) { return std::isnan(difference); });
  if (std::ssize(differences) < kLeastDifferences) return std::nullopt;
  std::ranges::sort(differences);
  const auto quartile = [&](std::size_t n) { return differences[differences.size() * n / 4]; };
  const double offset = std::abs(quartile(2));
  if (offset < kLeastOffset || quartile(3) - quartile(1) > offset / 2) return std::nullopt;
  return Metres{quartile(2)};
}

void warn_of_offsets(const std::deque<MosaicLayer>& layers, ImportReport& notes) {
  // Each layer meets the nearest one before it that it overlaps, so that the work stays linear.
  for (std::size_t later = 1; later < layers.size(); ++later) {
    const MosaicLayer& b = layers[later];
    for (std::size_t earlier = later; earlier-- > 0 && !b.placement().footprints.empty();) {
      const MosaicLayer& a = layers[earlier];
      if (a.placement().footprints.empty()) continue;
      const Window both =
          a.placement().footprints.front().shown.clipped(b.placement().footprints.front().shown);
      if (both.area() < kLeastDifferences) continue;
      if (const auto offset = steady_offset(probe(a, b, both))) {
        notes.warnings.push_back(in_quotes(b.source().file().name) + " lies a steady " +
                                 decimal(std::round(std::abs(offset->value) * 100) / 100) +
                                 (offset->value > 0 ? " m above " : " m below ") +
                                 in_quotes(a.source().file().name) +
                                 ", so their vertical datums probably differ; import each with its "
                                 "own --vertical-datum");
      }
      break;
    }
  }
}

}  // namespace terrace::inline rasters
