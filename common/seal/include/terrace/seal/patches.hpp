#pragma once

// The patch stream: the blocks of a tile that edits have changed since its grid stream was sent,
// each edit's as a small grid of its own. docs/formats/seals.md is its specification.

#include "terrace/core/window.hpp"
#include "terrace/seal/seals.hpp"

namespace terrace::inline sealing {

inline constexpr int kPatchVersion = 1;

struct PatchFacts {
  std::size_t count = 0;
  Ticks error = 0;  // the largest of the patches' bounds
  // If the voids have changed: the mask that the tile's seals were made under; empty for none.
  std::optional<ByteView> first_mask;
};

// Decodes nothing. An empty stream has no patches.
PatchFacts read_patch_facts(ByteView stream);

// Of a tile with patches on it. They need room for a join as a stop does.
Ticks patched_error(const JoinedBound& under, const PatchFacts& patches);

// `heights` are those of the tile's vertices in `box`.
void apply_patches(ByteView stream, const Window& box, std::vector<Ticks>& heights);

struct PatchWish {
  Ticks kept_error = 0;  // a block stays if it is still within this
  Ticks tolerance = 0;   // for those that do not
  JoinRoom room;         // which both must leave
  std::optional<ByteView> first_mask;
};

// What to append to `stream`, so that the `held` heights come to fit `samples`. It is empty if
// they do already, and there is no mask to note.
Bytes next_patch(ByteView stream, const Window& box, const std::vector<Ticks>& held,
                 const GridSamples& samples, const PatchWish& wish);

}  // namespace terrace::inline sealing
