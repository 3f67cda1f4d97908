#pragma once

// The sketch stream (Johnson, chapters 2 to 4); docs/formats/sketch-stream.md is its specification.

#include <cstddef>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "terrace/core/bytes.hpp"
#include "terrace/core/curve.hpp"
#include "terrace/sketch/sketch_frame.hpp"

namespace terrace {

// How a client makes a surface from curves. The encoder uses it to see where that is worst.
using SurfaceFiller = std::function<Mesh(std::span<const Curve>)>;

// By this length the other streams are far ahead, and a map is full.
inline constexpr std::size_t kUsefulSketchBytes = 16'000;

// What automatic quality takes.
inline constexpr std::size_t kMapSketchBytes = 4000;

// Ends with the first round that reaches `enough_bytes`, or fits every node.
Bytes encode_sketch(const SketchSource& source, const SurfaceFiller& fill,
                    std::size_t enough_bytes = kUsefulSketchBytes);

// A prefix that states the error of its filled surface. A longer one may have a larger error.
struct SketchStop {
  std::size_t length = 0;
  Ticks error = 0;
  bool operator==(const SketchStop&) const = default;
};

// The complete stops of a prefix that is cut at any byte, shortest first. Decodes nothing.
std::vector<SketchStop> list_sketch_stops(ByteView prefix);

// The longest of the stops with the least error; the first, if no stop is that short.
inline SketchStop best_sketch_stop(std::span<const SketchStop> stops, std::size_t most_bytes) {
  SketchStop best = stops.front();
  for (const SketchStop& stop : stops) {
    if (stop.length <= most_bytes && stop.error <= best.error) best = stop;
  }
  return best;
}

struct Sketch {
  SketchFrame frame;
  std::vector<Curve> curves;  // the four borders, then the rest in order of arrival
};

// All that a prefix settles, wherever it is cut. Throws Fault::kDamaged before the first stop.
Sketch decode_sketch(ByteView prefix);

}  // namespace terrace
