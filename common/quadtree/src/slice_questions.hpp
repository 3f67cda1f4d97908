#pragma once

// All that the mesh encoder will code, with the features that the decoder will see there.
//
// The decoder has to find those one candidate at a time, and once for each slice. The encoder knows
// when every neighbour joins. So it visits a vertex once, eight side by side, and files its
// questions under their slices, where they fall into the decoder's order.

#include <algorithm>
#include <array>
#include <cstdint>
#include <memory>
#include <vector>

#include "slice_features.hpp"
#include "terrace/quadtree/mesh_tile.hpp"

namespace terrace {

// Whether a candidate joins a slice, in one word.
struct Question {
  static constexpr int kSiblingsShift = 8;
  static constexpr int kActivityShift = 16;
  static constexpr int kBendShift = 25;
  static constexpr int kParityShift = 22;
  static constexpr int kWaitedShift = 23;
  static constexpr int kJoinsShift = 24;

  std::uint32_t word;

  [[nodiscard]] std::int64_t debt() const { return word & 0xFF; }
  [[nodiscard]] std::int64_t siblings() const { return word >> kSiblingsShift & 0xFF; }
  // These two in half-octaves.
  [[nodiscard]] std::int64_t activity() const { return word >> kActivityShift & 63; }
  [[nodiscard]] std::int64_t bend() const { return word >> kBendShift; }
  [[nodiscard]] std::int64_t parity() const { return word >> kParityShift & 1; }
  // Twice whether it was asked in an earlier slice, plus its parity.
  [[nodiscard]] std::int64_t waited_and_parity() const { return word >> kParityShift & 3; }
  [[nodiscard]] bool joins() const { return (word >> kJoinsShift & 1) != 0; }
};

// What follows the question of a vertex that joins.
struct Joining {
  std::uint32_t half_magnitude;  // of its residual, rounded down
  std::uint32_t sign;  // each hint's leaning in a byte, and the top bit if the residual is negative
};

// A list whose room is made ahead, so that adding to it takes no check.
template <class Item>
class RoomyList {
 public:
  void make_room(std::ptrdiff_t count) {
    if (limit_ - end_ >= count) return;
    const std::ptrdiff_t held = size();
    const std::ptrdiff_t room = 2 * (held + count);
    auto items = std::make_unique_for_overwrite<Item[]>(room);  // NOLINT(*-avoid-c-arrays)
    end_ = std::copy_n(items_.get(), held, items.get());
    limit_ = items.get() + room;
    items_ = std::move(items);
  }
  void add(Item item) { *end_++ = item; }

  [[nodiscard]] const Item* data() const { return items_.get(); }
  [[nodiscard]] std::ptrdiff_t size() const { return end_ - items_.get(); }

 private:
  std::unique_ptr<Item[]> items_;  // NOLINT(*-avoid-c-arrays)
  Item* end_ = nullptr;
  Item* limit_ = nullptr;
};

struct SliceQuestions {
  RoomyList<Question> questions;
  RoomyList<Joining> joinings;
  std::array<std::ptrdiff_t, slice_features::kDepths> depth_ends{};  // among the questions
};

// By rung, for the rungs from `lowest` up.
std::vector<SliceQuestions> list_questions(const MeshTile& tile, const Footprint& footprint,
                                           Rung lowest);

}  // namespace terrace
