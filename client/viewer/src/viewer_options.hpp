#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>

#include "terrace/scene/scene.hpp"
#include "terrace/sdk/client_options.hpp"

namespace terrace::inline viewer {

inline constexpr double kLeastPixelError = 0.05;
inline constexpr double kMostPixelError = 1000;
inline constexpr double kLeastExaggeration = 0.1;

// What keys switch on and off.
struct Look {
  bool contours = false;
  bool sketch = false;
  bool wireframe = false;
  bool levels = false;
  bool sea = false;
  bool overlay = false;
  bool help = false;
  bool operator==(const Look&) const = default;
};

struct GivenCamera {
  LonLat place;
  Metres height;
  double heading = 0;  // degrees
  double pitch = 0;
};

struct ViewerOptions {
  std::string url;
  ClientOptions client;
  SceneOptions scene;
  SceneView view;
  Look look;
  bool map = false;
  bool no_sea = false;
  bool no_antialias = false;
  glm::ivec2 size{1280, 800};
  std::optional<GivenCamera> camera;
  std::optional<glm::vec3> background;
  std::filesystem::path screenshot;
  std::filesystem::path frames;
  std::filesystem::path stats;
  std::filesystem::path marks;
  std::uint64_t max_bytes = UINT64_MAX;
  std::filesystem::path track;
  double fly_seconds = 20;
  std::optional<double> fly_height;
};

}  // namespace terrace::inline viewer
