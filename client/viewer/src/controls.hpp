#pragma once

// The mouse and the keys.

#include <optional>
#include <string>
#include <vector>

#include "terrace/scene/navigator.hpp"
#include "viewer_options.hpp"

struct GLFWwindow;

namespace terrace::inline viewer {

class Controls {
 public:
  // What the user asked for that the viewer itself has to do.
  struct Requests {
    bool frame = false;
    bool print_camera = false;
    bool redraw = false;
    std::optional<glm::dvec2> click;  // with no drag
  };

  Controls(GLFWwindow* window, Navigator& navigator, SceneView& view, Look& look);
  ~Controls();
  Controls(const Controls&) = delete;
  Controls& operator=(const Controls&) = delete;

  // Handles events, waiting up to `patience` seconds for one, and moves on by `seconds`.
  Requests update(double seconds, double patience);
  // Whether a zoom or a held key will move the camera as time passes.
  [[nodiscard]] bool moving() const { return flying_ || zooming(); }
  // In pixels, if it is over the window.
  [[nodiscard]] std::optional<glm::dvec2> cursor() const;
  static std::vector<std::string> help();

 private:
  enum class Drag : std::uint8_t { kNone, kPan, kOrbit, kLook };

  [[nodiscard]] glm::dvec2 pointer() const;
  [[nodiscard]] bool zooming() const;
  void on_button(int button, int action, int modifiers);
  void on_move();
  void on_letter(unsigned letter);
  void fly(double seconds);

  GLFWwindow* window_;
  Navigator& navigator_;
  SceneView& view_;
  Look& look_;
  Requests requests_;
  Drag drag_ = Drag::kNone;
  glm::dvec3 held_{};  // the point that a drag pans or orbits
  glm::dvec2 last_pointer_{};
  double dragged_ = 0;  // pixels since a button went down
  bool flying_ = false;
  double zoom_left_ = 0;  // the logarithm of a factor, spent over a few pictures
};

}  // namespace terrace::inline viewer
