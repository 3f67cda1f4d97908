#include "dab_search.hpp"

#include <queue>

#include "terrace/core/wide_vectors.hpp"

namespace terrace::inline sealing {
namespace {

// Takes the worst stray first, and gives it the dab that mends the most for its bits.
class DabSearch {
 public:
  DabSearch(const ScaledGrid& grid, const FinePlane& surface, std::int32_t tolerance, Sides sides)
      : width_(grid.shape().width),
        height_(grid.shape().height),
        unit_(dab_unit(grid.scale(), tolerance)),
        misses_(surface.size()),
        limits_(surface.size()) {
    const HeightScale scale = grid.scale();
    for (int depth = 0; depth <= kJoinDepth; ++depth) {
      const std::int32_t left = tolerance - tapered(border_room(tolerance), depth);
      const std::int32_t step = scale.fine_size(1);
      // A height is rounded to a step, and where fine units are the larger, down to one of them.
      by_depth_[depth] =
          scale.fine_size(std::min(left, scale.span())) + (step > 0 ? (step - 1) / 2 : -1);
    }
    with_wide_vectors([&, scale, count = surface.size()] {
      const std::int32_t* steps = grid.steps().data();
      std::int32_t* __restrict misses = misses_.data();
      for (std::size_t i = 0; i < count; ++i) misses[i] = scale.to_fine(steps[i]) - surface[i];
    });
    for (int y = 0; y < height_; ++y) {
      std::int32_t* row = &limits_[y * width_];
      const int inner = depth_from(sides & (kNorthSide | kSouthSide), 0, y, width_, height_);
      std::fill_n(row, width_, by_depth_[inner]);
      for (int in = 0; in < std::min(kJoinDepth, width_); ++in) {
        for (const int x : {in, width_ - 1 - in}) {
          row[x] = by_depth_[depth_from(sides, x, y, width_, height_)];
        }
      }
    }
    for (std::size_t i = 0; i < grid.shape().wanted.size(); ++i) {
      if (!grid.shape().wants(i)) limits_[i] = kNoLimit;
    }
  }

  std::optional<std::vector<Dab>> run(std::size_t most) {
    if (unit_ < 1 || unit_ > 2 * by_depth_[0]) return std::nullopt;
    for (int at = 0; at < std::ssize(misses_); ++at) note(at);
    std::vector<Dab> dabs;
    while (!strays_.empty()) {
      const auto [noted, at] = strays_.top();
      strays_.pop();
      if (excess(at) != noted) continue;
      const std::optional<Dab> dab = best_dab(at);
      if (!dab || dabs.size() == most) return std::nullopt;
      dabs.push_back(*dab);
      for_each_dabbed(*dab, unit_, width_, height_, [&](int index, std::int32_t change) {
        misses_[index] -= change;
        if (change != 0) note(index);
      });
    }
    return dabs;
  }

 private:
  static constexpr std::int32_t kNoLimit = 1 << 30;

  [[nodiscard]] std::int32_t excess(int at) const { return std::abs(misses_[at]) - limits_[at]; }

  void note(int at) {
    if (excess(at) > 0) strays_.emplace(excess(at), at);
  }

  // What a stray is reckoned to cost.
  [[nodiscard]] std::int64_t penalty(std::int32_t beyond) const {
    return beyond > 0 ? std::int64_t{unit_} * 2 + beyond : 0;
  }

  [[nodiscard]] std::optional<Dab> best_dab(int at) const {
    const int x = at % width_;
    const int y = at / width_;
    const int way = misses_[at] < 0 ? -1 : 1;
    std::optional<Dab> best;
    std::int64_t best_worth = 0;
    for (int number = 0; number < std::ssize(kBrushes); ++number) {
      const auto& [radius, pitch, profile] = kBrushes[number];
      const int reach = std::min(radius, std::max(pitch - 1, 1));
      const auto first = [&](int from) {
        return (std::max(from - reach, 0) + pitch - 1) / pitch * pitch;
      };
      for (int cy = first(y); cy <= std::min(y + reach, height_); cy += pitch) {
        for (int cx = first(x); cx <= std::min(x + reach, width_); cx += pitch) {
          const std::int64_t lift =
              std::int64_t{unit_} * profile[std::abs(cx - x)] * profile[std::abs(cy - y)] >> 8;
          const std::int64_t strength = lift > 0 ? (excess(at) + lift - 1) / lift : INT32_MAX;
          if (strength > kMaxDabStrength) continue;
          const Dab dab{number, cx, cy, way * static_cast<std::int32_t>(strength)};
          std::int64_t gain = 0;
          for_each_dabbed(dab, unit_, width_, height_, [&](int index, std::int32_t change) {
            gain += penalty(excess(index)) -
                    penalty(std::abs(misses_[index] - change) - limits_[index]);
          });
          // In half bits. A sharp dab is dearer, as it shows.
          constexpr std::array<int, kBrushes.size()> kPrices = {12, 15, 20, 30, 60};
          const std::int64_t worth = gain * 64 / (kPrices[number] + 5 * (strength - 1));
          if (worth > best_worth) {
            best_worth = worth;
            best = dab;
          }
        }
      }
    }
    return best;
  }

  int width_;
  int height_;
  std::int32_t unit_;
  std::array<std::int32_t, kJoinDepth + 1> by_depth_{};
  FinePlane misses_;  // the truth less the surface
  FinePlane limits_;
  std::priority_queue<std::pair<std::int32_t, int>> strays_;
};

}  // namespace

std::optional<std::vector<Dab>> find_dabs(const ScaledGrid& grid, const FinePlane& surface,
                                          std::int32_t tolerance, Sides sides, std::size_t most) {
  return DabSearch(grid, surface, tolerance, sides).run(most);
}

}  // namespace terrace::inline sealing
