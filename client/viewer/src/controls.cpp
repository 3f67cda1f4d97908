#include "controls.hpp"

#include <GLFW/glfw3.h>

#include <algorithm>
#include <cmath>
#include <glm/geometric.hpp>
#include <utility>

namespace terrace::inline viewer {
namespace {

constexpr double kOrbitRadiansPerPicture = 3.5;
constexpr double kZoomPerNotch = 0.22;
constexpr double kZoomSeconds = 0.09;
constexpr double kKeyFactor = 1.25;

Controls& controls_of(GLFWwindow* window) {
  return *static_cast<Controls*>(glfwGetWindowUserPointer(window));
}

}  // namespace

Controls::Controls(GLFWwindow* window, Navigator& navigator, SceneView& view, Look& look)
    : window_(window), navigator_(navigator), view_(view), look_(look) {
  glfwSetWindowUserPointer(window, this);
  glfwSetMouseButtonCallback(window, [](GLFWwindow* w, int button, int action, int modifiers) {
    controls_of(w).on_button(button, action, modifiers);
  });
  glfwSetScrollCallback(window, [](GLFWwindow* w, double /*sideways*/, double notches) {
    controls_of(w).zoom_left_ -= notches * kZoomPerNotch;
  });
  glfwSetCharCallback(window,
                      [](GLFWwindow* w, unsigned letter) { controls_of(w).on_letter(letter); });
  glfwSetKeyCallback(
      window, [](GLFWwindow* w, int key, int /*code*/, int action, int /*modifiers*/) {
        if (action != GLFW_PRESS) return;
        if (key == GLFW_KEY_F1) controls_of(w).on_letter('h');
        if (key == GLFW_KEY_ESCAPE && !std::exchange(controls_of(w).look_.help, false)) {
          glfwSetWindowShouldClose(w, GLFW_TRUE);
        }
      });
  glfwSetWindowRefreshCallback(window,
                               [](GLFWwindow* w) { controls_of(w).requests_.redraw = true; });
}

Controls::~Controls() {
  glfwSetMouseButtonCallback(window_, nullptr);
  glfwSetScrollCallback(window_, nullptr);
  glfwSetCharCallback(window_, nullptr);
  glfwSetKeyCallback(window_, nullptr);
  glfwSetWindowRefreshCallback(window_, nullptr);
}

std::vector<std::string> Controls::help() {
  return {"drag          pan",
          "click twice   measure",
          "right drag    orbit (or Ctrl and drag)",
          "middle drag   look around (or arrow keys)",
          "wheel         zoom to the cursor",
          "W A S D, Q E  fly; down and up; Shift is faster",
          "F             frame the whole dataset",
          "M             map",
          "C             contours",
          "K             ravines, ridges and summits",
          "O             sea",
          "T             triangles",
          "L             colour by level",
          "+ -           exaggeration",
          "[ ]           finer, coarser",
          "P             print the camera",
          "I             figures",
          "H             this list",
          "Esc           quit"};
}

glm::dvec2 Controls::pointer() const {
  glm::dvec2 at{};
  glm::ivec2 size{};
  glfwGetCursorPos(window_, &at.x, &at.y);
  glfwGetWindowSize(window_, &size.x, &size.y);
  return at * navigator_.camera().size / glm::max(glm::dvec2(size), 1.0);
}

std::optional<glm::dvec2> Controls::cursor() const {
  if (glfwGetWindowAttrib(window_, GLFW_HOVERED) != GLFW_TRUE) return std::nullopt;
  return pointer();
}

void Controls::on_button(int button, int action, int modifiers) {
  on_move();
  constexpr double kMostClickPixels = 3;
  const bool still = std::exchange(dragged_, 0) <= kMostClickPixels;
  if (action != GLFW_PRESS) {
    if (drag_ == Drag::kPan && still) requests_.click = last_pointer_;
    drag_ = Drag::kNone;
  } else if (button == GLFW_MOUSE_BUTTON_MIDDLE) {
    drag_ = Drag::kLook;
  } else if (button == GLFW_MOUSE_BUTTON_RIGHT || (modifiers & GLFW_MOD_CONTROL) != 0) {
    drag_ = Drag::kOrbit;
    held_ = navigator_.grip(navigator_.camera().size / 2.0);
  } else {
    drag_ = Drag::kPan;
    held_ = navigator_.grip(last_pointer_);
  }
}

void Controls::on_move() {
  const glm::dvec2 now = pointer();
  const glm::dvec2 moved = now - std::exchange(last_pointer_, now);
  if (moved == glm::dvec2(0)) return;
  dragged_ += glm::length(moved);
  const Camera camera = navigator_.camera();
  if (drag_ == Drag::kPan) {
    navigator_.drag(held_, now);
    navigator_.keep_above_ground();
  } else if (drag_ == Drag::kOrbit) {
    const glm::dvec2 turn = moved * kOrbitRadiansPerPicture / camera.size.y;
    navigator_.orbit(held_, {turn.x, -turn.y});
  } else if (drag_ == Drag::kLook) {
    navigator_.look({-moved.x / camera.focal_length(), moved.y / camera.focal_length()});
  }
}

void Controls::on_letter(unsigned letter) {
  const auto toggle = [](bool& on) { on = !on; };
  const auto scale = [](double& value, bool up, double least, double most) {
    value = std::clamp(up ? value * kKeyFactor : value / kKeyFactor, least, most);
  };
  switch (letter >= 'A' && letter <= 'Z' ? letter + ('a' - 'A') : letter) {
    case 'c':
      return toggle(look_.contours);
    case 'k':
      return toggle(look_.sketch);
    case 'o':
      return toggle(look_.sea);
    case 't':
      return toggle(look_.wireframe);
    case 'l':
      return toggle(look_.levels);
    case 'i':
      return toggle(look_.overlay);
    case 'h':
    case '?':
      return toggle(look_.help);
    case 'm':
      return navigator_.set_map(!navigator_.is_map());
    case '+':
    case '=':
    case '-':
      return scale(view_.exaggeration, letter != '-', kLeastExaggeration, kMaxExaggeration);
    case '[':
    case ']':
      return scale(view_.pixel_error, letter == ']', kLeastPixelError, kMostPixelError);
    default:
      requests_.frame |= letter == 'f' || letter == 'F';
      requests_.print_camera |= letter == 'p' || letter == 'P';
  }
}

void Controls::fly(double seconds) {
  const auto down = [&](int key) { return glfwGetKey(window_, key) == GLFW_PRESS ? 1.0 : 0.0; };
  const glm::dvec3 move{down(GLFW_KEY_D) - down(GLFW_KEY_A), down(GLFW_KEY_W) - down(GLFW_KEY_S),
                        down(GLFW_KEY_E) - down(GLFW_KEY_Q)};
  const double pace = 1 + 3 * std::max(down(GLFW_KEY_LEFT_SHIFT), down(GLFW_KEY_RIGHT_SHIFT));
  if (move != glm::dvec3(0)) navigator_.fly(move * seconds * pace);
  const glm::dvec2 turn{down(GLFW_KEY_RIGHT) - down(GLFW_KEY_LEFT),
                        down(GLFW_KEY_UP) - down(GLFW_KEY_DOWN)};
  navigator_.look({turn.x * seconds, turn.y * seconds});
  flying_ = move != glm::dvec3(0) || turn != glm::dvec2(0);
}

bool Controls::zooming() const {
  return std::abs(zoom_left_) > 0.002;
}

Controls::Requests Controls::update(double seconds, double patience) {
  if (patience > 0) {
    glfwWaitEventsTimeout(patience);
  } else {
    glfwPollEvents();
  }
  on_move();
  fly(std::min(seconds, 0.1));
  if (zooming()) {
    const double now = zoom_left_ * (1 - std::exp(-seconds / kZoomSeconds));
    zoom_left_ -= now;
    navigator_.zoom(last_pointer_, std::exp(now));
  }
  return std::exchange(requests_, {});
}

}  // namespace terrace::inline viewer
