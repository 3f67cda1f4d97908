#pragma once

// How TileSource names what it keeps in the derived cache.

#include "terrace/query/tile_source.hpp"

namespace terrace::inline query {

enum class TileSource::Product : std::uint8_t {
  kStored,
  kMesh,
  kMask,
  kSamples,
  kGrid,
  kBestSeal,
  kSeal,
  kAutomaticLength,
  kDelta,
  kSketch,
  kCovers,
  kSealedGrid,
  kComparison,
  kGridPrefix,
  kSealing,
  kFurtherSeals,
  kStackedSeal,
  kPatch,
  kSent,
  kFingerprint,
  kPrefixHeights,
  kVertices,
};

inline std::uint64_t fingerprint(ByteView bytes) {
  return std::uint64_t{bytes.size()} << 32 | checksum(bytes);
}

}  // namespace terrace::inline query
