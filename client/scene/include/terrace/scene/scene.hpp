#pragma once

// The scene map (Pajarola, section 5). Tiles go in; wishes and frames come out. It knows nothing of
// the network or of OpenGL, and no call waits: decoding and meshing run on a thread of their own.

#include <cstddef>
#include <memory>
#include <optional>
#include <vector>

#include "terrace/scene/scene_frame.hpp"
#include "terrace/sdk/tile_feed.hpp"

namespace terrace::inline scene {

inline constexpr double kMaxExaggeration = 50;

struct SceneView {
  Camera camera;
  double pixel_error = 2;
  double exaggeration = 1;
  bool operator==(const SceneView&) const = default;
};

struct SceneOptions {
  std::size_t memory_bytes = std::size_t{512} << 20;  // for tiles, trees and drawn meshes
  double morph_seconds = 0.35;
  bool threaded = true;  // if not, `update` does the work itself, which makes runs repeatable
};

struct SceneFigures {
  double error_pixels = 0;  // a bound for all that is in view, seams and curvature included
  double coarsening = 1;    // what the memory budget has multiplied the pixel error by
  std::size_t tiles = 0;
  std::size_t tree_vertices = 0;
  std::size_t tree_bytes = 0;
  std::size_t memory_bytes = 0;
};

struct SceneUpdate {
  std::optional<std::vector<TileWish>> wishes;  // for the feed, before it is polled again
  std::optional<SceneFrame> frame;              // replaces the last one
  double phase = 1;
  std::optional<double> meshing_seconds;  // processor time of the step that has just ended
};

class Scene {
 public:
  // The news must all be of this dataset, at any revision.
  Scene(const World& world, const DatasetInfo& dataset, const SceneOptions& options = {});
  ~Scene();

  // Call once for each picture, with a clock that never runs backwards.
  SceneUpdate update(const SceneView& view, FeedNews news, double seconds);
  // Nothing will change until the view or the dataset does.
  [[nodiscard]] bool settled() const;
  // The same, but for tiles that have not arrived.
  [[nodiscard]] bool idle() const;
  [[nodiscard]] const SceneFigures& figures() const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace terrace::inline scene
