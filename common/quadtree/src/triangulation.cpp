#include "terrace/quadtree/triangulation.hpp"

#include "clipping.hpp"
#include "terrace/core/error.hpp"
#include "whole_patch.hpp"

namespace terrace {
namespace {

constexpr std::uint32_t kNoIndex = WholePatch::kAbsent;

// Walks the patches' bintrees twice: to find the splits that clipping needs, then to emit leaves.
class Triangulator {
 public:
  Triangulator(std::span<const Patch> patches, const Region& region, const VoidMap& voids,
               int stride)
      : clipper_(region, voids, std::int64_t{1} << stride), exchange_(patches) {
    std::size_t held = 0;
    for (const Patch& patch : patches) {
      held += patch.vertices.size();
      if (!inside(patch)) for_each_root(patch, [&](const Triangle& root) { clip(root); });
    }
    result_.mesh.vertices.reserve(held);
    result_.mesh.triangles.reserve(2 * held);
    for (const Patch& patch : patches) {
      moved_ = 0;
      if (inside(patch) && emit_whole(patch)) {
        result_.error = std::max(result_.error, patch.error());
        continue;
      }
      for_each_root(patch, [&](const Triangle& root) {
        std::array corners{root_corner(root.apex), root_corner(root.entry), root_corner(root.exit)};
        descend(root, corners[0], corners[1], corners[2], false);
      });
      result_.error = std::max(result_.error, round_error_up(patch.error() + moved_));
    }
  }

  Triangulation take() && { return std::move(result_); }

 private:
  struct Held {
    bool present = false;
    Ticks height = 0;
    std::uint32_t index = kNoIndex;
  };
  struct Corner {
    double height = 0;
    double moved = 0;                // from the patch's own surface
    std::uint32_t* index = nullptr;  // null until it is looked up
  };

  [[nodiscard]] bool inside(const Patch& patch) const {
    return clipper_.guess(root_triangles(patch.key)[0]) == Overlap::kAll;
  }

  // False, with nothing emitted, if the patch lacks a vertex that its neighbours need.
  bool emit_whole(const Patch& patch) {
    constexpr std::uint32_t kPresent = 0;
    indices_.assign(kTileVertices, kNoIndex);
    for (const PatchVertex& v : patch.vertices) indices_[vertex_index(v.x, v.y)] = kPresent;
    if (!patch.footprint.whole() || !exchange_.satisfied_by(patch.key, [&](Vertex v) {
          return indices_[vertex_index(v)] == kPresent;
        }))
      return false;
    auto& [vertices, triangles] = result_.mesh;
    check_room(patch.vertices.size());
    for (const PatchVertex& v : patch.vertices) {
      const auto next = static_cast<std::uint32_t>(vertices.size());
      const SamplePos at = patch.key.position(v.x, v.y);
      const bool shared = v.x % kTileCells == 0 || v.y % kTileCells == 0;
      const std::uint32_t index =
          shared ? shared_indices_.try_emplace(packed({at.x, at.y}), next).first->second : next;
      if (index == next) vertices.push_back({at, to_metres(v.height)});
      indices_[vertex_index(v.x, v.y)] = index;
    }
    const std::size_t before = triangles.size();
    triangles.resize(before + 2 * patch.vertices.size());
    triangles.resize(WholePatch::write(patch.key, indices_, &triangles[before]) - triangles.data());
    return true;
  }

  void check_room(std::size_t more) const {
    if (result_.mesh.vertices.size() + more <= limits::kMaxMeshVertices) return;
    throw Error(Fault::kTooLarge, "the mesh has over " + std::to_string(limits::kMaxMeshVertices) +
                                      " vertices; ask for a smaller region or a larger error");
  }

  template <class Visit>
  void for_each_root(const Patch& patch, Visit visit) {
    held_.resize(kTileVertices);
    key_ = patch.key;
    first_ = global_vertex(key_, {0, 0});
    for (const PatchVertex& v : patch.vertices) held_[vertex_index(v.x, v.y)] = {true, v.height};
    for (const Triangle& root : root_triangles(key_)) visit(root);
    for (const PatchVertex& v : patch.vertices) held_[vertex_index(v.x, v.y)] = {};
  }

  // Null unless the patch holds the vertex.
  Held* find(GlobalVertex v) {
    const std::int64_t x = v.x - first_.x;
    const std::int64_t y = v.y - first_.y;
    if (((x | y) & (key_.spacing() - 1)) != 0) return nullptr;
    Held& held = held_[(y >> key_.level) * kTileSide + (x >> key_.level)];
    return held.present ? &held : nullptr;
  }

  void clip(const Triangle& triangle) {
    if (!triangle.splittable()) return;
    if (find(triangle.middle()) == nullptr) {
      clipper_.split(triangle, exchange_);
    } else if (clipper_.guess(triangle) == Overlap::kPart) {
      clip(triangle.first_half());
      clip(triangle.second_half());
    }
  }

  Corner root_corner(GlobalVertex v) { return {static_cast<double>(find(v)->height)}; }

  void descend(const Triangle& triangle, Corner& apex, Corner& entry, Corner& exit, bool inside) {
    if (!inside) {
      const Overlap overlap = clipper_.guess(triangle);
      if (overlap == Overlap::kNone) return;
      inside = overlap == Overlap::kAll;
    }
    Corner middle;
    if (triangle.splittable() && split_at(triangle.middle(), entry, exit, middle)) {
      descend(triangle.first_half(), middle, entry, apex, inside);
      descend(triangle.second_half(), middle, apex, exit, inside);
    } else if (inside || clipper_.keeps(triangle)) {
      std::array indices{index_of(triangle.apex, apex), index_of(triangle.entry, entry),
                         index_of(triangle.exit, exit)};
      if (!triangle.anticlockwise()) std::swap(indices[1], indices[2]);
      result_.mesh.triangles.push_back(indices);
    }
  }

  bool split_at(GlobalVertex v, const Corner& entry, const Corner& exit, Corner& middle) {
    if (Held* held = find(v)) {
      const std::int64_t side = key_.spacing() * kTileCells;
      const bool shared = (v.x & (side - 1)) == 0 || (v.y & (side - 1)) == 0;
      middle = {static_cast<double>(held->height), 0, shared ? nullptr : &held->index};
      return true;
    }
    const double* height = exchange_.find(v);
    if (height == nullptr) return false;
    const double between = (entry.height + exit.height) / 2;
    middle.height = std::isnan(*height) ? between : *height;
    middle.moved = (entry.moved + exit.moved) / 2 + (middle.height - between);
    return true;
  }

  std::uint32_t index_of(GlobalVertex v, Corner& corner) {
    if (corner.index == nullptr) {
      corner.index = &shared_indices_.try_emplace(packed(v), kNoIndex).first->second;
      moved_ = std::max(moved_, std::abs(corner.moved));
    }
    if (*corner.index == kNoIndex) {
      auto& vertices = result_.mesh.vertices;
      check_room(1);
      *corner.index = static_cast<std::uint32_t>(vertices.size());
      vertices.push_back({{v.x, v.y}, to_metres(corner.height)});
    }
    return *corner.index;
  }

  Clipper clipper_;
  BorderExchange exchange_;
  Triangulation result_;
  std::unordered_map<std::uint64_t, std::uint32_t> shared_indices_;

  TileKey key_;
  GlobalVertex first_;
  std::vector<Held> held_;
  std::vector<std::uint32_t> indices_;
  double moved_ = 0;
};

}  // namespace

Triangulation triangulate(std::span<const Patch> patches, const Region& region,
                          const VoidMap& voids, int stride) {
  return Triangulator(patches, region, voids, stride).take();
}

}  // namespace terrace
