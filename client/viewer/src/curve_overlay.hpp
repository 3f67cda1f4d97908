#pragma once

#include <future>
#include <stop_token>
#include <vector>

#include "stroke_renderer.hpp"
#include "terrace/core/curve.hpp"
#include "viewer_options.hpp"

namespace terrace::inline viewer {

// The dataset's sketch, draped over the terrain. It is fetched only while it is shown.
class CurveOverlay {
 public:
  explicit CurveOverlay(const ViewerOptions& options) : options_(options) {}
  ~CurveOverlay() { stop_.request_stop(); }
  CurveOverlay(const CurveOverlay&) = delete;
  CurveOverlay& operator=(const CurveOverlay&) = delete;

  // Fetches each new revision in the background. Returns whether curves have just arrived, and
  // throws, once, if they could not.
  bool follow(std::uint64_t revision);
  [[nodiscard]] bool waiting() const { return arriving_.valid(); }
  // After the terrain, whose depths hide what is behind a hill.
  void draw(const Camera& camera, const std::shared_ptr<const SceneGround>& ground,
            const StrokeRenderer& strokes);

 private:
  void drape(const SceneGround& ground);

  const ViewerOptions& options_;
  std::optional<std::uint64_t> revision_;
  std::vector<Curve> curves_;
  std::vector<Stroke> strokes_;
  std::shared_ptr<const SceneGround> draped_on_;
  std::stop_source stop_;
  std::future<std::vector<Curve>> arriving_;
};

}  // namespace terrace::inline viewer
