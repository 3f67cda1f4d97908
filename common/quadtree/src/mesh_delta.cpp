#include "terrace/quadtree/mesh_delta.hpp"

#include "slice_terms.hpp"
#include "terrace/entropy/integer_model.hpp"
#include "terrace/entropy/range_coder.hpp"
#include "terrace/quadtree/dependency_graph.hpp"
#include "terrace/quadtree/mesh_stream.hpp"

namespace terrace {
namespace {

// Only the patch's own vertices are set, with its corners pinned.
MeshTile sparse_tile(const Patch& patch) {
  MeshTile tile{.key = patch.key,
                .step = patch.step,
                .errors = patch.errors,
                .levels_below = patch.levels_below};
  for (const PatchVertex& vertex : patch.vertices) {
    tile.heights[vertex_index(vertex.x, vertex.y)] = vertex.height;
    tile.rungs[vertex_index(vertex.x, vertex.y)] = vertex.rung;
  }
  return tile;
}

// Turns `tile` into `after`, which the decoder does not have and passes as `tile` itself.
template <class Coder>
class DeltaCoder {
 public:
  DeltaCoder(Coder& coder, MeshTile& tile, const MeshTile& after)
      : coder_(coder), tile_(tile), after_(after) {}

  void code() {
    tile_.step =
        Step::from_exponent(static_cast<int>(code_plain_bits(coder_, 3, after_.step.exponent())));
    tile_.levels_below = code_levels_below(coder_, after_.levels_below);
    code_errors();
    for (const Vertex corner : kTileCorners) {
      const int i = vertex_index(corner);
      if (coder_.code(moved_[0], tile_.heights[i] != after_.heights[i]))
        code_height(i, tile_.heights[i]);
    }
    for_each_vertex_top_down([&](Vertex v) { code_vertex(v); });
    for (const Vertex corner : kTileCorners) tile_.rungs[vertex_index(corner)] = 0;
  }

 private:
  void code_errors() {
    IntegerModel changes;
    std::int64_t last_change = 0;
    for (int rung = 0; rung <= kHighestRung; ++rung) {
      const int before = encode_error(tile_.errors[rung]);
      last_change +=
          changes.code_signed(coder_, encode_error(after_.errors[rung]) - before - last_change);
      tile_.errors[rung] = decode_error(static_cast<std::uint16_t>(before + last_change));
    }
  }

  void code_vertex(Vertex v) {
    const int i = vertex_index(v);
    const Diamond diamond = diamond_of(v, is_flipped(tile_.key));
    Rung parent_rung = 0;
    int changed_parents = 0;
    for (const Vertex parent : diamond.parents) {
      if (!in_tile(parent)) continue;
      parent_rung = std::max(parent_rung, tile_.rungs[vertex_index(parent)]);
      changed_parents += changed_[vertex_index(parent)];
    }
    if (parent_rung == 0) {
      tile_.rungs[i] = 0;
      return;
    }
    const int held = tile_.rungs[i] != 0 ? 1 : 0;
    const bool moves = after_.rungs[i] != 0 && (held == 0 || tile_.heights[i] != after_.heights[i]);
    if (!coder_.code(changes_[2 * changed_parents + held],
                     moves || tile_.rungs[i] != after_.rungs[i])) {
      return;
    }
    changed_[i] = 1;
    if (held != 0 && coder_.code(leaves_, after_.rungs[i] == 0)) {
      tile_.rungs[i] = 0;
      return;
    }
    const std::uint64_t drop = drops_.code(coder_, parent_rung - after_.rungs[i]);
    if (drop >= parent_rung) throw_damaged("a delta has a vertex on no rung");
    tile_.rungs[i] = static_cast<Rung>(parent_rung - drop);
    if (held != 0 && !coder_.code(moved_[1], moves)) return;
    code_height(i, (std::int64_t{tile_.heights[vertex_index(diamond.ends[0])]} +
                    tile_.heights[vertex_index(diamond.ends[1])]) /
                       2);
  }

  void code_height(int i, std::int64_t guess) {
    const Ticks step = tile_.step.ticks();
    const std::int64_t steps =
        guess / step + rises_.code_signed(coder_, after_.heights[i] / step - guess / step);
    check_height(steps * step);
    tile_.heights[i] = static_cast<Ticks>(steps * step);
  }

  Coder& coder_;
  MeshTile& tile_;
  const MeshTile& after_;
  std::vector<std::uint8_t> changed_ = std::vector<std::uint8_t>(kTileVertices);
  std::array<BitModel, 6> changes_{};
  std::array<BitModel, 2> moved_{};
  BitModel leaves_;
  IntegerModel drops_;
  IntegerModel rises_;
};

}  // namespace

Bytes make_mesh_delta(TileKey key, const Footprint& footprint, ByteView before, ByteView after) {
  MeshTile tile = sparse_tile(decode_mesh(key, footprint, before));
  RangeEncoder encoder;
  DeltaCoder(encoder, tile, sparse_tile(decode_mesh(key, footprint, after))).code();
  return encoder.finish();
}

Bytes apply_mesh_delta(TileKey key, const Footprint& footprint, ByteView before, ByteView delta) {
  MeshTile tile = sparse_tile(decode_mesh(key, footprint, before));
  RangeDecoder decoder(delta);
  DeltaCoder(decoder, tile, tile).code();
  return encode_mesh(tile, footprint);
}

}  // namespace terrace
