#pragma once

#include "readout.hpp"
#include "stroke_renderer.hpp"
#include "terrace/tracks/track_file.hpp"
#include "text_overlay.hpp"

namespace terrace::inline viewer {

// The user's tracks and waypoints, and the line that is being measured, draped over the terrain.
class MarkOverlay {
 public:
  MarkOverlay(const Geography& geography, const TrackFile& file);

  // Around the file's points; empty if it has none.
  [[nodiscard]] Window bounds() const;
  // Two clicks on the ground measure, and one on the sky clears. Returns a finished measurement.
  std::optional<std::string> click(const std::optional<GroundPoint>& point);
  // After the terrain, whose depths hide what is behind a hill.
  void draw(const Camera& camera, const std::shared_ptr<const SceneGround>& ground,
            const StrokeRenderer& strokes, const TextOverlay& text);

 private:
  void drape(const SceneGround& ground);

  const Geography& geography_;
  std::vector<std::vector<GridPoint>> lines_;
  std::vector<std::pair<GridPoint, std::string>> waypoints_;
  std::vector<GroundPoint> clicks_;
  std::vector<Stroke> strokes_;
  std::shared_ptr<const SceneGround> draped_on_;
};

}  // namespace terrace::inline viewer
