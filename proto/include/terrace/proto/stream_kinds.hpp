#pragma once

// The one table of stream kinds and versions. A kind's number stands for one codec at one version,
// so stream ids and cache keys carry both.

#include <array>
#include <cstdint>
#include <vector>

#include "terrace/proto/stream_id.hpp"

namespace terrace {

// The numbers travel on the wire.
enum class Codec : std::uint8_t { kMesh, kMask, kGrid, kSeal, kSketch, kPatch };

struct KindFacts {
  StreamKind kind;
  Codec codec;
  int version;
  // Whether every client reads it, even one that lists no codecs. Such a client fails on any
  // other kind, and so does such a server, so those stay out of the fields and keys that they read.
  bool assumed;
  bool states_error;  // in its record of a plan

  // As a query lists it.
  [[nodiscard]] constexpr std::uint8_t listing() const {
    return static_cast<std::uint8_t>(16 * static_cast<int>(codec) + version);
  }
};

inline constexpr std::array<KindFacts, 7> kStreamKinds = {{
    {StreamKind::kMesh, Codec::kMesh, 1, true, false},
    {StreamKind::kMask, Codec::kMask, 1, true, false},
    {StreamKind::kGrid, Codec::kGrid, 1, true, true},
    {StreamKind::kSeal, Codec::kSeal, 1, true, true},
    {StreamKind::kSketch, Codec::kSketch, 1, true, true},
    {StreamKind::kStackedSeal, Codec::kSeal, 2, false, false},
    {StreamKind::kPatch, Codec::kPatch, 1, false, false},
}};

constexpr const KindFacts& facts_of(StreamKind kind) {
  return kStreamKinds[static_cast<std::size_t>(kind)];
}

// What a client of this build puts in Query::reads.
inline std::vector<StreamKind> kinds_to_list() {
  std::vector<StreamKind> kinds;
  for (const KindFacts& facts : kStreamKinds) {
    if (!facts.assumed) kinds.push_back(facts.kind);
  }
  return kinds;
}

}  // namespace terrace
