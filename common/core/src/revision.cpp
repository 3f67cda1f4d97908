#include "terrace/core/revision.hpp"

#include <array>

namespace terrace {

std::string_view name_of(Action action) {
  constexpr std::array kNames{"upgrade", "import", "edit", "revert", "removal", "repair"};
  const auto index = static_cast<std::size_t>(action);
  return index < kNames.size() ? kNames[index] : "other";
}

Window ground_moved_by(const Revision& revision, const DatasetInfo& dataset) {
  constexpr std::int64_t kBlendedCells = 4;
  const Window& extent = dataset.extent;
  // A source that has gone may have been an inset, or coarser than any that is left.
  const bool took_away = revision.action != Action::kEdit && revision.action != Action::kImport;
  const std::int64_t rim =
      dataset.layered() || took_away ? (kBlendedCells + 1) << dataset.coarsest_level : 1;
  const Window& own = revision.footprint;
  Window moved{own.x0 - rim, own.y0 - rim, own.x1 + rim, own.y1 + rim};
  if (own.empty() || revision.action == Action::kRepair || revision.action == Action::kUpgrade)
    return {extent.x0 - rim, extent.y0 - rim, extent.x1 + rim, extent.y1 + rim};
  if ((dataset.global_grid || columns_per_turn(dataset.geometry, extent)) &&
      !extent.contains(moved)) {
    moved.x0 = extent.x0 - rim;
    moved.x1 = extent.x1 + rim;
  }
  return moved;
}

}  // namespace terrace
