#pragma once

#include <span>
#include <vector>

#include "terrace/core/levels.hpp"
#include "terrace/core/region.hpp"

namespace terrace {

// Any set of samples, as bands of rows that have the same columns.
class SampleSet {
 public:
  SampleSet() = default;
  explicit SampleSet(const Window& window);
  // The windows may overlap.
  explicit SampleSet(std::span<const Window> windows);
  explicit SampleSet(const Region& region);

  [[nodiscard]] bool empty() const { return bands_.empty(); }
  [[nodiscard]] std::int64_t area() const;
  [[nodiscard]] Window bounds() const;
  [[nodiscard]] bool contains(SamplePos sample) const;
  [[nodiscard]] bool meets(const Window& window) const { return !parts_within(window).empty(); }
  // Windows that do not overlap.
  [[nodiscard]] std::vector<Window> parts_within(const Window& bounds) const;
  [[nodiscard]] std::vector<Window> parts() const { return parts_within(bounds()); }
  // Those of its samples that a grid 2^halvings times coarser has, counted on that grid.
  [[nodiscard]] SampleSet coarsened(int halvings) const;

  [[nodiscard]] SampleSet operator|(const SampleSet& other) const;
  [[nodiscard]] SampleSet operator&(const SampleSet& other) const;
  [[nodiscard]] SampleSet operator-(const SampleSet& other) const;

 private:
  // The columns from each even edge up to the next one belong.
  using Edges = std::vector<std::int64_t>;
  struct Band {
    std::int64_t y0 = 0;
    std::int64_t y1 = 0;
    Edges edges;
  };
  using Rule = bool (*)(bool, bool);

  static Edges combined(const Edges& a, const Edges& b, Rule rule);
  [[nodiscard]] SampleSet combined(const SampleSet& other, Rule rule) const;
  [[nodiscard]] std::vector<Band>::const_iterator first_band_below(std::int64_t y) const;

  std::vector<Band> bands_;  // from the top, and none without a sample
};

// At most `most` windows that together hold all of these, and little else.
std::vector<Window> fewer_windows(std::span<const Window> windows, std::size_t most);

}  // namespace terrace
