#include "border_join.hpp"

#include <cmath>

namespace terrace {
namespace {

using Moves = std::array<double, kTileSide>;

bool runs_down(int side) {
  return side < 2;
}

bool is_far(int side) {
  return side % 2 != 0;
}

// The vertex that lies `depth` in from a side of the box.
SamplePos vertex_at(const Window& box, int side, int along, int depth) {
  if (runs_down(side)) return {is_far(side) ? box.x1 - 1 - depth : box.x0 + depth, along};
  return {along, is_far(side) ? box.y1 - 1 - depth : box.y0 + depth};
}

Ticks room_on(const Rim& rim, int side) {
  return (rim.room.sides >> side & 1) != 0 ? rim.room.ticks() : 0;
}

double rim_at(const Rim& rim, int side, SamplePos sample) {
  const SamplePos first = rim.key.position(0, 0);
  const std::int64_t offset = runs_down(side) ? sample.y - first.y : sample.x - first.x;
  const double* near = &rim.ticks[side][offset >> rim.key.level];
  const auto share =
      static_cast<double>(offset % rim.key.spacing()) / static_cast<double>(rim.key.spacing());
  return share == 0 ? near[0] : near[0] + share * (near[1] - near[0]);
}

// In steps, for each vertex of a side.
Moves moves_along(const Rim& own, int side, std::span<const Rim* const> neighbours) {
  Moves moves{};
  const double room = room_on(own, side);
  for (int along = 0; along < kTileSide; ++along) {
    const SamplePos beyond = sample_beyond(own.key, side, along);
    const auto other = std::ranges::find_if(
        neighbours, [&](const Rim* rim) { return rim->key.owned().contains(beyond); });
    if (other == neighbours.end()) continue;
    const double gap = rim_at(**other, side ^ 1, beyond) - own.ticks[side][along];
    if (std::isnan(gap)) continue;
    const double share = room / (room + room_on(**other, side ^ 1));
    moves[along] = std::clamp(gap * share, -room, room) / own.room.step.ticks();
  }
  return moves;
}

// Detail along the border fades with depth, or it would be drawn out into streaks.
Moves blurred(const Moves& moves) {
  Moves smooth{};
  for (int i = 0; i < kTileSide; ++i) {
    smooth[i] = (moves[std::max(i - 1, 0)] + moves[i] + moves[std::min(i + 1, kTileSide - 1)]) / 3;
  }
  return smooth;
}

}  // namespace

SamplePos sample_beyond(TileKey key, int side, int along) {
  const Window owned = key.owned();
  const SamplePos vertex = key.position(along, along);
  if (runs_down(side)) {
    return {is_far(side) ? owned.x1 : owned.x0 - 1, std::min(vertex.y, owned.y1 - 1)};
  }
  return {std::min(vertex.x, owned.x1 - 1), is_far(side) ? owned.y1 : owned.y0 - 1};
}

Rim::Rim(const Lattice& lattice, const GridLayout& layout, const JoinRoom& own_room)
    : key(lattice.key), box(layout.vertices), room(own_room) {
  const Sides reached = sides_reached(key, box);
  for (int side = 0; side < kSideCount; ++side) {
    ticks[side].fill(NAN);
    // Above level 0 the far vertices lie on the neighbour's first samples, so past the line.
    const double outward =
        (is_far(side) && key.level > 0 ? -0.5 : 0.5) / static_cast<double>(key.spacing());
    for (int along = 0; along < kTileSide && (reached >> side & 1) != 0; ++along) {
      const SamplePos outer = vertex_at(box, side, along, 0);
      const SamplePos next = vertex_at(box, side, along, 1);
      const SamplePos inner = box.contains(next) ? next : outer;
      if (!box.contains(outer)) continue;
      if (!layout.wanted.empty() && layout.wanted[box.offset_of(outer)] == 0) continue;
      const double height = lattice.heights[outer.y * kTileSide + outer.x];
      ticks[side][along] =
          height + outward * (height - lattice.heights[inner.y * kTileSide + inner.x]);
    }
  }
}

void join_borders(Lattice& lattice, const Rim& own, std::span<const Rim* const> neighbours) {
  const Window& box = own.box;
  // Near a corner two sides move a vertex, and together they must stay within its room.
  std::vector<std::int32_t> moved(kTileVertices);
  for (int side = 0; side < kSideCount; ++side) {
    if (room_on(own, side) == 0) continue;
    Moves moves = moves_along(own, side, neighbours);
    for (int depth = 0; depth < kJoinDepth; ++depth, moves = blurred(moves)) {
      const double left =
          (kJoinDepth - depth) * (kJoinDepth - depth) / double{kJoinDepth * kJoinDepth};
      for (int along = 0; along < kTileSide; ++along) {
        const SamplePos at = vertex_at(box, side, along, depth);
        if (!box.contains(at)) continue;
        const std::int32_t room =
            tapered(own.room.steps,
                    depth_from(own.room.sides, static_cast<int>(at.x - box.x0),
                               static_cast<int>(at.y - box.y0), static_cast<int>(box.width()),
                               static_cast<int>(box.height())));
        const auto index = at.y * kTileSide + at.x;
        const double move = moves[along] * left;
        const std::int32_t total = std::clamp(
            moved[index] + static_cast<std::int32_t>(move + std::copysign(0.5, move)), -room, room);
        lattice.heights[index] += 1.0 * (total - moved[index]) * own.room.step.ticks();
        moved[index] = total;
      }
    }
  }
}

}  // namespace terrace
