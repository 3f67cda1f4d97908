#include "terrace/terrain/sample_set.hpp"

#include <algorithm>
#include <cmath>

#include "terrace/core/levels.hpp"

namespace terrace {

SampleSet::SampleSet(const Window& window) {
  if (!window.empty()) bands_.push_back({window.y0, window.y1, {window.x0, window.x1}});
}

SampleSet::SampleSet(std::span<const Window> windows) {
  if (windows.size() == 1) *this = SampleSet(windows.front());
  if (windows.size() < 2) return;
  const std::size_t half = windows.size() / 2;
  *this = SampleSet(windows.first(half)) | SampleSet(windows.subspan(half));
}

SampleSet::SampleSet(const Region& region)
    : SampleSet(region.parts_within(region.window.joined(region.wrapped))) {}

std::int64_t SampleSet::area() const {
  std::int64_t area = 0;
  for (const Window& part : parts()) area += part.area();
  return area;
}

Window SampleSet::bounds() const {
  Window all;
  for (const Band& band : bands_)
    all = all.joined({band.edges.front(), band.y0, band.edges.back(), band.y1});
  return all;
}

std::vector<SampleSet::Band>::const_iterator SampleSet::first_band_below(std::int64_t y) const {
  return std::ranges::upper_bound(bands_, y, {}, &Band::y1);
}

bool SampleSet::contains(SamplePos sample) const {
  const auto band = first_band_below(sample.y);
  return band != bands_.end() && band->y0 <= sample.y &&
         (std::ranges::upper_bound(band->edges, sample.x) - band->edges.begin()) % 2 == 1;
}

std::vector<Window> SampleSet::parts_within(const Window& bounds) const {
  std::vector<Window> parts;
  for (auto band = first_band_below(bounds.y0); band != bands_.end() && band->y0 < bounds.y1;
       ++band) {
    for (std::size_t i = 0; i < band->edges.size(); i += 2) {
      const Window part = bounds.clipped({band->edges[i], band->y0, band->edges[i + 1], band->y1});
      if (!part.empty()) parts.push_back(part);
    }
  }
  return parts;
}

SampleSet SampleSet::coarsened(int halvings) const {
  if (halvings == 0) return *this;
  std::vector<Window> windows = parts();
  for (Window& window : windows) window = refined(window, -halvings);
  return SampleSet(windows);
}

SampleSet::Edges SampleSet::combined(const Edges& a, const Edges& b, Rule rule) {
  Edges edges;
  for (std::size_t i = 0, j = 0; i < a.size() || j < b.size();) {
    const std::int64_t x =
        std::min(i < a.size() ? a[i] : INT64_MAX, j < b.size() ? b[j] : INT64_MAX);
    if (i < a.size() && a[i] == x) ++i;
    if (j < b.size() && b[j] == x) ++j;
    if (rule(i % 2 == 1, j % 2 == 1) != (edges.size() % 2 == 1)) edges.push_back(x);
  }
  return edges;
}

SampleSet SampleSet::combined(const SampleSet& other, Rule rule) const {
  std::vector<std::int64_t> rows;
  for (const SampleSet* set : {this, &other}) {
    for (const Band& band : set->bands_) rows.insert(rows.end(), {band.y0, band.y1});
  }
  std::ranges::sort(rows);
  const Edges none;
  const auto edges_at = [&none](const SampleSet& set, std::int64_t y) -> const Edges& {
    const auto band = set.first_band_below(y);
    return band != set.bands_.end() && band->y0 <= y ? band->edges : none;
  };
  SampleSet result;
  std::vector<Band>& bands = result.bands_;
  for (std::size_t i = 0; i + 1 < rows.size(); ++i) {
    if (rows[i] == rows[i + 1]) continue;
    Edges edges = combined(edges_at(*this, rows[i]), edges_at(other, rows[i]), rule);
    if (!bands.empty() && bands.back().y1 == rows[i] && bands.back().edges == edges) {
      bands.back().y1 = rows[i + 1];
    } else if (!edges.empty()) {
      bands.push_back({rows[i], rows[i + 1], std::move(edges)});
    }
  }
  return result;
}

SampleSet SampleSet::operator|(const SampleSet& other) const {
  return combined(other, [](bool a, bool b) { return a || b; });
}

SampleSet SampleSet::operator&(const SampleSet& other) const {
  return combined(other, [](bool a, bool b) { return a && b; });
}

SampleSet SampleSet::operator-(const SampleSet& other) const {
  return combined(other, [](bool a, bool b) { return a && !b; });
}

std::vector<Window> fewer_windows(std::span<const Window> windows, std::size_t most) {
  std::vector<Window> few;
  for (const Window& window : windows) {
    few.push_back(window);
    std::pair<std::size_t, std::size_t> best;
    double least = HUGE_VAL;
    for (std::size_t j = 1; j < few.size(); ++j) {
      for (std::size_t i = 0; i < j; ++i) {
        const auto waste =
            static_cast<double>(few[i].joined(few[j]).area() - few[i].area() - few[j].area());
        if (waste >= least) continue;
        least = waste;
        best = {i, j};
      }
    }
    if (least > 0 && few.size() <= most) continue;
    few[best.first] = few[best.first].joined(few[best.second]);
    few.erase(few.begin() + static_cast<std::ptrdiff_t>(best.second));
  }
  return few;
}

}  // namespace terrace
