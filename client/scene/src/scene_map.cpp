#include "scene_map.hpp"

#include <algorithm>

#include "terrace/scene/thread_clock.hpp"

namespace terrace::inline scene {
namespace {

// Of the budget, for tiles that the camera has left behind.
constexpr std::size_t kSpareShare = 64;
constexpr double kCoarseningStep = 1.3;
constexpr double kMostCoarsening = 1000;

// Coarse levels first, so that a list cut at the limit loses only detail.
std::vector<TileWish> list_wishes(const std::map<TileKey, Rung>& wishes) {
  std::vector<TileWish> list;
  for (auto wish = wishes.rbegin(); wish != wishes.rend() && list.size() < limits::kMaxTileWishes;
       ++wish) {
    list.push_back({wish->first, wish->second});
  }
  return list;
}

bool same_roots(const ShownMap& a, const ShownMap& b) {
  const auto roots_of = [](const ShownMap& map) {
    std::vector<TileKey> roots;
    for (const auto& shown : map.panels()) {
      const TileKey root = key_at(square_of(shown->panel.key).first, map.constants().root_level);
      if (roots.empty() || roots.back() != root) roots.push_back(root);
    }
    return roots;
  };
  return roots_of(a) == roots_of(b);
}

}  // namespace

SceneMap::SceneMap(World world, DatasetInfo dataset, std::size_t memory_bytes)
    : world_(std::move(world)), dataset_(std::move(dataset)), budget_(memory_bytes) {}

void SceneMap::receive(FeedNews& news) {
  if (news.dataset) {
    dataset_ = std::move(*news.dataset);
    // Only tiles that are wished for hear of edits.
    tiles_.start_round();
    for (const auto& [key, rung] : wishes_) tiles_.use(key);
    tiles_.trim(0);
    for (auto& [key, square] : history_) square.tightening = 0;
  }
  for (FedTile& tile : news.tiles) tiles_.receive(std::move(tile));
}

SceneStep SceneMap::step(SceneTask task) {
  const double started = thread_seconds();
  receive(task.news);
  tiles_.start_round();
  const SceneConstants constants(world_, dataset_, task.view.exaggeration);
  const MapChoice choice =
      choose_panels({world_, dataset_, constants, task.frustum, task.view.pixel_error * coarsening_,
                     task.clearance, task.news.settled},
                    tiles_, history_);
  SceneStep step;
  if (choice.wishes != wishes_) step.wishes = list_wishes(wishes_ = choice.wishes);
  tiles_.trim(coarsening_ > 1 ? 0 : budget_ / kSpareShare);

  step.unfinished = !choice.panels.empty() && !task.may_mesh;
  if (!choice.panels.empty() && task.may_mesh) {
    step.frame = show(choice, constants);
    SceneFigures& figures = step.figures.emplace(
        SceneFigures{.coarsening = coarsening_, .memory_bytes = geomorph_.memory_bytes()});
    tiles_.count(figures);
    step.unfinished = measure(choice, task.news.settled && !step.wishes, figures);
    step.unfinished |= keep_budget(figures, task.view);
    step.unfinished |= geomorph_.has_leftovers();
  }
  step.seconds = thread_seconds() - started;
  return step;
}

std::optional<SceneFrame> SceneMap::show(const MapChoice& choice, const SceneConstants& constants) {
  auto ground = std::make_shared<SceneGround>(world_, dataset_, constants.exaggeration);
  std::vector<ShownPanel> panels;
  for (const PanelChoice& panel : choice.panels) {
    HeldTile& tile = *panel.source;
    tile.decode(choice.wishes.at(tile.key()), coarsening_ > 1);
    // Rungs between two slices give the same mesh, which need not be made again.
    const auto rung = static_cast<Rung>(last_slice_at(tile.slices, panel.rung).rung - 1);
    panels.push_back({{panel.key, tile.tree, rung, panel.grain, tile.fed.revision},
                      tile.covers,
                      panel.blank,
                      tile.fed.facts.children != 0});
    ground->add(panel.key, tile.tree, tile.covers);
  }
  ShownMap next(constants, std::move(panels), shown_ ? &*shown_ : nullptr);
  std::optional<SceneFrame> frame =
      geomorph_.next_frame(shown_ && same_roots(*shown_, next) ? *shown_ : next, next, world_);
  shown_ = std::move(next);
  if (frame) {
    frame->lowest = to_metres(dataset_.lowest);
    frame->highest = to_metres(dataset_.highest);
    frame->ground = std::move(ground);
  }
  return frame;
}

bool SceneMap::measure(const MapChoice& choice, bool all_arrived, SceneFigures& figures) {
  bool tightened = false;
  for (std::size_t i = 0; i < choice.panels.size(); ++i) {
    const PanelChoice& chosen = choice.panels[i];
    if (!chosen.seen) continue;
    const ShownPanel& shown = *shown_->panels()[i];
    const double error = to_metres(shown.panel.tree->error(chosen.rung) + shown.moved).value *
                             shown_->constants().exaggeration +
                         chosen.bend;
    figures.error_pixels = std::max(figures.error_pixels, error / chosen.metres_per_pixel);
    // A void's fill, or an indicator whose rungs are no bounds, can break the rule of 2e.
    SquareHistory& square = history_.at(chosen.key);
    if (all_arrived && error > chosen.tolerance && square.tightening <= square.rung) {
      ++square.tightening;
      tightened = true;
    }
  }
  return tightened;
}

bool SceneMap::keep_budget(const SceneFigures& figures, const SceneView& view) {
  if (figures.memory_bytes > budget_ && coarsening_ < kMostCoarsening) {
    coarsening_ *= kCoarseningStep;
    over_budget_in_ = view;
    return true;
  }
  // Never in the view that broke the budget, or the two would take turns for ever.
  if (coarsening_ == 1 || figures.memory_bytes > budget_ / 2 || over_budget_in_ == view)
    return false;
  coarsening_ = std::max(1.0, coarsening_ / kCoarseningStep);
  return true;
}

}  // namespace terrace::inline scene
