#pragma once

// Storing only the vertices above a threshold (Gerstner, "Global topography", section 5).
//
// The samples that an edit leaves alone are then known only as the stored surface. Thinning that
// again would compound the loss, so over them the surface is inherited as it is: no stored vertex
// is dropped, and each vertex whose triangles hold both old and new samples is stored.
//
// A vertex that an edit brings into the store has the surface's height, rounded to a fine step.
// That happens once to a vertex, and 16 vertices bear on a sample, so all edits together move the
// surface by 8 fine steps at most. The threshold leaves room for them.
//
// With insets, all this holds for each layer. A served tile is blended afresh from the layers'
// surfaces, rounded to the fine step, and drops the vertices that only this rounding has moved.

#include <span>
#include <utility>

#include "diamond_traits.hpp"
#include "pyramid_store.hpp"
#include "working_tile.hpp"

namespace terrace::inline ingestion {

Ticks fine_step_for(Ticks threshold);

// In a lossy dataset, gives a draft that was just read from the store the stored surface: all of
// it, or for a new tile the borders of its neighbours. Whoever then gives a vertex a new height
// calls WorkingTile::renew.
void inherit_surface(PyramidStore& store, const DatasetInfo& dataset, WorkingTile& draft);

// The coarsest step for a draft that has its final rungs.
Step step_for_storing(const WorkingTile& draft);

// Turns a vertex's importance into its rung. With a threshold of 0 it drops none.
class LossyRule {
 public:
  LossyRule(const WorkingTile& draft, std::span<const std::uint8_t> measured,
            const DatasetInfo& dataset);

  // From the largest distance of the draft's heights to the vertex's triangles: a bound on that of
  // the source's heights, and the vertex's rung.
  [[nodiscard]] std::pair<Ticks, Rung> judge(int index, Ticks distance, double importance) const;

  // On the error of the finest mesh, and of that mesh rounded to the tile's step.
  [[nodiscard]] Ticks bound() const { return bound_; }
  // That bound holds for no coarser step.
  [[nodiscard]] Step coarsest_step() const { return coarsest_step_; }
  [[nodiscard]] bool has_new_heights() const { return has_new_heights_; }

 private:
  const WorkingTile& draft_;
  Traits diamonds_;  // empty if nothing is inherited
  Ticks new_loss_;
  Ticks bound_;
  Ticks droppable_ = 0;
  Step coarsest_step_;
  bool has_new_heights_ = true;
};

}  // namespace terrace::inline ingestion
