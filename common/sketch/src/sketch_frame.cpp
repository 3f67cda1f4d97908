#include "terrace/sketch/sketch_frame.hpp"

#include "terrace/core/limits.hpp"

namespace terrace {

SketchFrame SketchFrame::around(const Window& samples) {
  SketchFrame frame{samples.joined({samples.x0, samples.y0, samples.x0 + 2, samples.y0 + 2})};
  while (frame.nodes().area() > limits::kMaxSketchNodes) ++frame.level;
  return frame;
}

}  // namespace terrace
