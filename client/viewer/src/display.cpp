#include "display.hpp"

#include <GLFW/glfw3.h>

#include <cstdlib>

#include "terrace/core/error.hpp"

namespace terrace::inline viewer {
namespace {

std::string glfw_reason() {
  const char* reason = nullptr;
  glfwGetError(&reason);
  return reason != nullptr ? std::string(" (") + reason + ")" : "";
}

}  // namespace

Display::Display(glm::ivec2 size, bool visible) {
#ifdef GLFW_PLATFORM
  // From version 3.4 GLFW tries Wayland first, whose library prints an error where there is none.
  if (std::getenv("WAYLAND_DISPLAY") == nullptr) glfwInitHint(GLFW_PLATFORM, GLFW_PLATFORM_X11);
#endif
  if (glfwInit() != GLFW_TRUE) {
    throw Error(Fault::kUnavailable,
                "there is no display to draw on" + glfw_reason() +
                    "; run it on a desktop, or under xvfb-run with --screenshot FILE.png");
  }
  glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, 3);
  glfwWindowHint(GLFW_CONTEXT_VERSION_MINOR, 3);
  glfwWindowHint(GLFW_OPENGL_PROFILE, GLFW_OPENGL_CORE_PROFILE);
  glfwWindowHint(GLFW_OPENGL_FORWARD_COMPAT, GLFW_TRUE);
  glfwWindowHint(GLFW_VISIBLE, visible ? GLFW_TRUE : GLFW_FALSE);
  window_ = glfwCreateWindow(size.x, size.y, "Terrace", nullptr, nullptr);
  if (window_ == nullptr) {
    const std::string reason = glfw_reason();
    glfwTerminate();
    throw Error(Fault::kUnsupported, "the display has no OpenGL 3.3" + reason +
                                         "; install a driver, such as libgl1-mesa-dri");
  }
  glfwMakeContextCurrent(window_);
  glfwSwapInterval(1);
}

Display::~Display() {
  glfwTerminate();
}

glm::ivec2 Display::size() const {
  glm::ivec2 size{};
  glfwGetFramebufferSize(window_, &size.x, &size.y);
  return size;
}

float Display::text_scale() const {
  float scale = 1;
  glfwGetWindowContentScale(window_, nullptr, &scale);
  return scale;
}

}  // namespace terrace::inline viewer
