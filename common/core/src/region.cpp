#include "terrace/core/region.hpp"

#include <algorithm>

#include "terrace/core/error.hpp"

namespace terrace {
namespace {

template <class Visit>
void for_each_part(const Region& region, const Window& bounds, Visit visit) {
  for (const Window& side : {region.window, region.wrapped}) {
    const Window inside = side.clipped(bounds);
    if (inside.empty()) continue;
    if (region.runs.empty()) {
      visit(inside);
      continue;
    }
    auto run = std::ranges::lower_bound(region.runs, inside.y0 >> kBlockShift, {}, &BlockRun::y);
    for (; run != region.runs.end() && run->y * kBlockSide < inside.y1; ++run) {
      const Window part = inside.clipped({run->x0 * kBlockSide, run->y * kBlockSide,
                                          run->x1 * kBlockSide, (run->y + 1) * kBlockSide});
      if (!part.empty()) visit(part);
    }
  }
}

}  // namespace

bool Region::contains(SamplePos sample) const {
  return overlap({sample.x, sample.y, sample.x + 1, sample.y + 1}) == Overlap::kAll;
}

Overlap Region::overlap(const Window& other) const {
  std::int64_t inside = 0;
  for_each_part(*this, other, [&](const Window& part) { inside += part.area(); });
  if (inside == 0) return Overlap::kNone;
  return inside == other.area() ? Overlap::kAll : Overlap::kPart;
}

std::vector<Window> Region::parts_within(const Window& bounds) const {
  std::vector<Window> parts;
  for_each_part(*this, bounds, [&](const Window& part) { parts.push_back(part); });
  return parts;
}

Region Region::cells() const {
  if (!runs.empty()) return *this;
  const auto less = [](const Window& side) -> Window {
    return {side.x0, side.y0, side.x1 - (side.width() > 1 ? 1 : 0),
            side.y1 - (side.height() > 1 ? 1 : 0)};
  };
  return {less(window), less(wrapped)};
}

Window Region::frame() const {
  return {window.x0, window.y0, window.x1 + wrapped.width(), window.y1};
}

std::vector<BlockRun> merge_runs(std::vector<BlockRun> runs) {
  std::ranges::sort(runs);
  std::vector<BlockRun> merged;
  for (const BlockRun& run : runs) {
    if (!merged.empty() && merged.back().y == run.y && merged.back().x1 >= run.x0) {
      merged.back().x1 = std::max(merged.back().x1, run.x1);
    } else {
      merged.push_back(run);
    }
  }
  return merged;
}

Region region_of(const SampleBox& box, const Window& extent) {
  check_place(box);
  const Window asked{box.column, box.row, box.column + box.width, box.row + box.height};
  const Window inside = asked.shifted(extent.x0, extent.y0).clipped(extent);
  if (inside.empty()) {
    throw Error(Fault::kBadRequest, "the window lies outside the data; choose one within its " +
                                        std::to_string(extent.width()) + " columns and " +
                                        std::to_string(extent.height()) + " rows");
  }
  return {.window = inside};
}

}  // namespace terrace
