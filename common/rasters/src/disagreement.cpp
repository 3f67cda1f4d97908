#include "disagreement.hpp"

#include <cmath>

#include "terrace/geodesy/projector.hpp"

namespace terrace::inline rasters {
namespace {

constexpr std::int64_t kLeastPairs = 16;

// Two surfaces at the same places. NaN is ignored.
struct Pairs {
  std::vector<double> old;
  std::vector<double> added;
};

struct Quartiles {
  double middle = 0;
  double spread = 0;
};

template <class Of>
std::optional<Quartiles> quartiles_of(const Pairs& pairs, Of of) {
  std::vector<double> values(pairs.old.size());
  std::ranges::transform(pairs.old, pairs.added, values.begin(), of);
  std::erase_if(values, [](double value) { return !std::isfinite(value); });
  if (std::ssize(values) < kLeastPairs) return std::nullopt;
  std::ranges::sort(values);
  const auto quartile = [&](std::size_t n) { return values[values.size() * n / 4]; };
  return Quartiles{quartile(2), quartile(3) - quartile(1)};
}

std::optional<std::string> judge_pairs(const Pairs& pairs, const MosaicLayer& layer,
                                       const std::string& other, double least_offset) {
  constexpr double kFoot = 0.3048;
  const std::string name = in_quotes(layer.source().file().name);
  const auto ratio = quartiles_of(pairs, [](double old, double added) { return added / old; });
  const auto is_ratio = [&](double expected) {
    return ratio && std::abs(ratio->middle / expected - 1) < 0.05 && ratio->spread < expected / 5;
  };
  if (is_ratio(1 / kFoot)) {
    return name + " is 3.28 times as high as " + other +
           ", so its heights are probably feet; give --z-unit ft or --z-unit us-ft";
  }
  if (is_ratio(kFoot)) {
    return other + " is 3.28 times as high as " + name +
           ", so one of them has feet for metres; import that one with its --z-unit";
  }
  const auto offset = quartiles_of(pairs, [](double old, double added) { return added - old; });
  const double size = offset ? std::abs(offset->middle) : 0;
  if (size < least_offset || offset->spread > size / 2) return std::nullopt;
  return name + " lies a steady " + decimal(std::round(size * 100) / 100) +
         (offset->middle > 0 ? " m above " : " m below ") + other +
         ", so their vertical datums probably differ; import each with its own --vertical-datum";
}

constexpr double kLeastOffset = 0.1;  // metres

// Small patches spread over a window.
std::vector<Window> patches_over(const Window& window) {
  constexpr std::int64_t kPatch = 6;
  constexpr std::int64_t kAcross = 6;
  std::vector<Window> patches;
  const auto stride = [&](std::int64_t size) { return std::max(kPatch, size / kAcross + 1); };
  for_each_chunk(window, stride(window.width()), stride(window.height()), [&](const Window& chunk) {
    const std::int64_t x = (chunk.x0 + chunk.x1 - kPatch) >> 1;
    const std::int64_t y = (chunk.y0 + chunk.y1 - kPatch) >> 1;
    patches.push_back(chunk.clipped({x, y, x + kPatch, y + kPatch}));
  });
  return patches;
}

std::vector<double> heights_in(const MosaicLayer& layer, const std::vector<Window>& patches) {
  std::vector<double> heights;
  for (const Window& patch : patches) {
    heights.resize(heights.size() + patch.area());
    layer.read(layer.placement().footprints.front(), patch, std::span(heights).last(patch.area()));
  }
  return heights;
}

// The layer's slope carried one sample past its edge, and the ground there.
Pairs pairs_along_rim(const MosaicLayer& layer, const Window& own, const GroundReader& ground) {
  constexpr std::int64_t kAlongSide = 24;
  std::vector<Window> inward;
  std::vector<SamplePos> outside;
  const auto probe = [&](SamplePos edge, int dx, int dy) {
    inward.push_back({edge.x, edge.y, edge.x + 1, edge.y + 1});
    inward.push_back(inward.back().shifted(-dx, -dy));
    outside.push_back({edge.x + dx, edge.y + dy});
  };
  if (own.width() < 2 || own.height() < 2) return {};
  for (std::int64_t i = 0; i < kAlongSide; ++i) {
    const std::int64_t x = own.x0 + own.width() * i / kAlongSide;
    const std::int64_t y = own.y0 + own.height() * i / kAlongSide;
    probe({x, own.y0}, 0, -1);
    probe({x, own.y1 - 1}, 0, 1);
    probe({own.x0, y}, -1, 0);
    probe({own.x1 - 1, y}, 1, 0);
  }
  Pairs pairs{ground(outside)};
  const std::vector<double> heights = heights_in(layer, inward);
  for (std::size_t i = 0; i < heights.size(); i += 2)
    pairs.added.push_back(2 * heights[i] - heights[i + 1]);
  return pairs;
}

}  // namespace

void warn_of_offsets(const std::deque<MosaicLayer>& layers, ImportReport& notes) {
  // Each layer meets the nearest one before it that it overlaps, so that the work stays linear.
  for (std::size_t later = 1; later < layers.size(); ++later) {
    const MosaicLayer& b = layers[later];
    for (std::size_t earlier = later; earlier-- > 0 && !b.placement().footprints.empty();) {
      const MosaicLayer& a = layers[earlier];
      if (a.placement().footprints.empty()) continue;
      const Window both =
          a.placement().footprints.front().shown.clipped(b.placement().footprints.front().shown);
      if (both.area() < kLeastPairs) continue;
      const std::vector<Window> patches = patches_over(both);
      if (auto warning = judge_pairs({heights_in(a, patches), heights_in(b, patches)}, b,
                                     in_quotes(a.source().file().name), kLeastOffset)) {
        notes.warnings.push_back(*std::move(warning));
      }
      break;
    }
  }
}

std::optional<std::string> compare_with_ground(const MosaicLayer& layer,
                                               const GroundReader& ground) {
  constexpr double kLeastStep = 1;  // metres, at a rim, where the two share no place
  if (layer.placement().footprints.empty()) return std::nullopt;
  const Window& own = layer.placement().footprints.front().shown;
  const std::vector<Window> patches = patches_over(own);
  std::vector<SamplePos> places;
  for (const Window& patch : patches)
    for_each_chunk(patch, 1, 1, [&](const Window& one) { places.push_back({one.x0, one.y0}); });
  const std::vector<double> under = ground(places);
  if (std::ranges::count_if(under, [](double height) { return !std::isnan(height); }) <
      kLeastPairs) {
    return judge_pairs(pairs_along_rim(layer, own, ground), layer, "the ground beside it",
                       kLeastStep);
  }
  return judge_pairs({under, heights_in(layer, patches)}, layer, "the dataset's ground",
                     kLeastOffset);
}

std::optional<std::string> compare_places(const MosaicLayer& layer, const GridGeometry& grid,
                                          const Window& extent) {
  constexpr double kNearMetres = 10'000;
  constexpr double kNearSizes = 3;
  const Window own = layer.placement().coverage();
  const MapPoint unit = grid.metres_per_unit(grid.to_map(centre_of(extent)));
  const auto metres = [&](std::int64_t columns, std::int64_t rows) {
    const MapPoint end = grid.to_map({static_cast<double>(columns), static_cast<double>(rows)});
    return std::hypot((end.x - grid.origin.x) * unit.x, (end.y - grid.origin.y) * unit.y);
  };
  const Window both = own.joined(extent);
  const double gap =
      metres(std::max<std::int64_t>(both.width() - own.width() - extent.width(), 0),
             std::max<std::int64_t>(both.height() - own.height() - extent.height(), 0));
  const double size =
      std::max(metres(own.width(), own.height()), metres(extent.width(), extent.height()));
  if (gap < std::max(kNearMetres, kNearSizes * size)) return std::nullopt;
  return in_quotes(layer.source().file().name) + " lies far from the dataset, about " +
         decimal(std::round(gap / 1000)) + " km away; if its CRS is wrong, give --crs";
}

}  // namespace terrace::inline rasters
