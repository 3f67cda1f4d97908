#pragma once

#include <glm/vec2.hpp>
#include <string>

struct GLFWwindow;

namespace terrace::inline viewer {

// A window with a current OpenGL 3.3 context.
class Display {
 public:
  Display(glm::ivec2 size, bool visible);
  ~Display();
  Display(const Display&) = delete;
  Display& operator=(const Display&) = delete;

  [[nodiscard]] GLFWwindow* window() const { return window_; }
  // In pixels.
  [[nodiscard]] glm::ivec2 size() const;
  // How much larger than usual text should be.
  [[nodiscard]] float text_scale() const;

 private:
  GLFWwindow* window_ = nullptr;
};

}  // namespace terrace::inline viewer
