#pragma once

#include <cstdint>
#include <optional>
#include <variant>

#include "terrace/core/place.hpp"

namespace terrace {

// The stream that carries the terrain. The numbers travel on the wire.
enum class Via : std::uint8_t {
  kMesh = 0,    // triangles; the cheapest to refine and to keep up to date
  kGrid = 1,    // a raster, in the fewest bytes
  kSketch = 2,  // ridges, ravines and level curves, in a few kilobytes
};

// No valid sample is further than this from the surface.
struct MaxError {
  Metres metres;
};

// The best terrain that this many received bytes can buy.
struct MaxBytes {
  std::uint64_t bytes = 0;
};

// A bit rate chosen from the terrain's roughness and the region's size.
struct AutoQuality {};

using Quality = std::variant<MaxError, MaxBytes, AutoQuality>;

struct Request {
  Place place;
  Quality quality;
  Via via = Via::kMesh;
  // For a dataset with insets, the level whose samples a raster takes. The server chooses by
  // default.
  std::optional<int> level;
  // Skips the stages of a raster within a MaxError. It takes the fewest bytes, but the bound falls
  // less evenly on the way.
  bool direct = false;
};

}  // namespace terrace
