#pragma once

// The scene's slow half. One thread at a time runs its steps.

#include <optional>

#include "geomorph.hpp"
#include "panel_choice.hpp"

namespace terrace::inline scene {

struct SceneTask {
  SceneView view;
  Frustum frustum;
  double clearance = 0;
  FeedNews news;
  bool may_mesh = false;  // if not, the step only revises the wishes
};

struct SceneStep {
  std::optional<std::vector<TileWish>> wishes;
  std::optional<SceneFrame> frame;
  std::optional<SceneFigures> figures;
  bool unfinished = false;  // another step that may mesh has work to do, even without news
  double seconds = 0;
};

class SceneMap {
 public:
  SceneMap(World world, DatasetInfo dataset, std::size_t memory_bytes);
  SceneStep step(SceneTask task);

 private:
  void receive(FeedNews& news);
  std::optional<SceneFrame> show(const MapChoice& choice, const SceneConstants& constants);
  // Each returns whether the next choice will differ.
  bool measure(const MapChoice& choice, bool all_arrived, SceneFigures& figures);
  bool keep_budget(const SceneFigures& figures, const SceneView& view);

  World world_;
  DatasetInfo dataset_;
  std::size_t budget_;
  double coarsening_ = 1;
  std::optional<SceneView> over_budget_in_;
  HeldTiles tiles_;
  MapHistory history_;
  std::map<TileKey, Rung> wishes_;
  std::optional<ShownMap> shown_;
  Geomorph geomorph_;
};

}  // namespace terrace::inline scene
