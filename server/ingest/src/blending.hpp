#pragma once

// The one surface of all layers, level by level from the coarsest.
//
// Each level starts as the triangles of the level above. A layer then replaces the vertices that
// it has, and bends coarser ground towards itself over a few cells. That repeats on every level
// down to the layer's own, so a step between two sources becomes a slope about as wide as two
// coarse cells, and the finer source's samples stay as they are.

#include <cmath>

#include "layer_reader.hpp"

namespace terrace::inline ingestion {

// On each level, a layer moves ground that is less than this many cells from it.
inline constexpr int kBlendCells = 4;

struct BlendedVertex {
  enum class Kind : std::uint8_t {
    kBetween,  // it lies on the triangles of the level above, so it is no sample
    kLeaning,  // likewise, but one of the two that it lies between is void
    kBlended,
    kSample,
  };

  double ticks = NAN;
  std::int8_t source_level = 0;
  Kind kind = Kind::kBetween;

  [[nodiscard]] bool valid() const { return !std::isnan(ticks); }
};

struct BlendedWindow {
  Window window;
  std::vector<BlendedVertex> vertices = std::vector<BlendedVertex>(window.area());
  Ticks loss = 0;

  BlendedVertex& operator[](SamplePos p) { return vertices[window.offset_of(p)]; }
};

// A row that is one point on the Earth, so that nothing may bend it.
struct Pole {
  std::int64_t row = 0;  // of level 0
  // The height of the finest inset that has one there, if any does.
  std::optional<double> ticks;
  Ticks loss = 0;
};

// `layers` are the coarsest first. The result may cover more than `vertices`, but is right only
// there. A vertex's value does not depend on the window.
BlendedWindow blend_layers(std::deque<LayerReader>& layers, std::span<const Pole> poles, int level,
                           const Window& vertices);

}  // namespace terrace::inline ingestion
