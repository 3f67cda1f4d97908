#include "smooth_map.hpp"

#include <algorithm>
#include <glm/common.hpp>
#include <glm/geometric.hpp>
#include <utility>

namespace terrace::inline exports {

SmoothMap::SmoothMap(glm::dvec2 least, glm::dvec2 most, Exact exact)
    : least_(least), steps_per_unit_(double{kSteps} / (most - least)), exact_(std::move(exact)) {
  for (int row = 0; row <= kSteps; ++row) {
    for (int column = 0; column <= kSteps; ++column) {
      const auto found = exact_(least + glm::dvec2(column, row) / steps_per_unit_);
      if (!found) {
        lattice_.clear();
        return;
      }
      lattice_.push_back(*found);
    }
  }
  // Of the box's diagonal. For a Cesium tile, that is a fortieth of the unit of its positions.
  constexpr double kSlackShare = 5e-7;
  const double allowed = kSlackShare * glm::distance(lattice_.front(), lattice_.back());
  // A chord misses a parabola by an eighth of its second difference, and there are two axes.
  if (largest_bend() / 4 <= allowed) {
    slack_ = allowed;
  } else {
    lattice_.clear();
  }
}

double SmoothMap::largest_bend() const {
  double most = 0;
  for (const auto& [along, across] : {std::pair{1, kSteps + 1}, std::pair{kSteps + 1, 1}}) {
    for (int line = 0; line <= kSteps; ++line) {
      for (int step = 1; step < kSteps; ++step) {
        const int i = line * across + step * along;
        most = std::max(most,
                        glm::length(lattice_[i - along] - 2.0 * lattice_[i] + lattice_[i + along]));
      }
    }
  }
  return most;
}

std::optional<glm::dvec2> SmoothMap::at(glm::dvec2 point) const {
  const auto rough = interpolated(point);
  return rough ? rough : exact_(point);
}

std::optional<glm::dvec2> SmoothMap::interpolated(glm::dvec2 point) const {
  const glm::dvec2 own = (point - least_) * steps_per_unit_;
  const bool within = own.x >= 0 && own.y >= 0 && own.x < kSteps && own.y < kSteps;
  if (!within || lattice_.empty()) return std::nullopt;
  const glm::ivec2 cell(own);
  const glm::dvec2 share = own - glm::dvec2(cell);
  const glm::dvec2* first = &lattice_[cell.y * (kSteps + 1) + cell.x];
  const glm::dvec2* second = first + kSteps + 1;
  return glm::mix(glm::mix(first[0], first[1], share.x), glm::mix(second[0], second[1], share.x),
                  share.y);
}

}  // namespace terrace::inline exports
