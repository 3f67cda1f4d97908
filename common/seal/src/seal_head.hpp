#pragma once

// The bytes of a seal before its coded part.

#include <optional>
#include <vector>

#include "terrace/seal/seals.hpp"

namespace terrace::inline sealing {

inline constexpr int kMaxSealLevels = 6;
// Of a narrowing seal, in steps. It keeps a bin's sixteenths within 32 bits.
inline constexpr std::int32_t kMaxNarrowTolerance = 1 << 18;

// Where the coded part has narrowed a whole lattice.
struct LatticeStop {
  std::size_t length = 0;  // of the coded part
  std::int32_t error = 0;  // of the picture there, in steps
};

struct SealHead {
  SealForm form = SealForm::kDabs;
  Sides sides = 0;                 // for dabs: the borders that leave room for a join
  std::int32_t tolerance = 0;      // in steps
  int levels = 1;                  // of lattices
  std::vector<LatticeStop> stops;  // of an open seal: each lattice but the finest, coarsest first
};

Bytes join_seal(const SealHead& head, ByteView coded);

struct SealParts {
  SealHead head;
  std::size_t head_bytes = 0;
  ByteView coded;  // as far as it has arrived
  bool whole = false;
};

// Empty if the head has not arrived.
std::optional<SealParts> split_seal(ByteView prefix);

}  // namespace terrace::inline sealing
