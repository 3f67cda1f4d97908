// An edit elsewhere in a tile can change a region's mesh streams and not its mesh: it moves the
// rungs of shared ancestors, or the tile's floor, so that a child answers in the tile's place.

#include "terrace/query/answer_change.hpp"

#include <algorithm>

#include "terrace/quadtree/dependency_graph.hpp"
#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/quadtree/triangulation.hpp"

namespace terrace::inline query {
namespace {

// Comparing decodes both sides, so a wider change is sent unexamined.
constexpr std::size_t kMaxComparedStreams = 16;

struct ChangedMesh {
  Prefix prefix;  // as the plan's view sees it
  ByteView bytes;
  Ticks error = 0;
};

using ChangedMeshes = std::vector<ChangedMesh>;

// A tile wholly inside the region is not elsewhere, and a single row has no triangles to compare.
bool worth_comparing(const StreamId& id, const Region& region, const Window& extent) {
  const Window owned = id.tile.owned().clipped(extent);
  return id.kind == StreamKind::kMesh && region.overlap(owned) == Overlap::kPart &&
         std::ranges::all_of(region.parts_within(owned), [](const Window& part) {
           return part.width() > 1 && part.height() > 1;
         });
}

// The streams between the two answers' common first and last; none unless all can be compared.
ChangedMeshes changed_meshes(const Answer& answer, const Answer& other) {
  const Plan& plan = answer.plan;
  const auto& own = plan.streams;
  const auto& others = other.plan.streams;
  const auto same = [](const PlannedStream& a, const PlannedStream& b) {
    return a.target == b.target;
  };
  const auto first = std::ranges::mismatch(own, others, same).in1;
  const auto last = std::mismatch(own.rbegin(), std::reverse_iterator(first), others.rbegin(),
                                  others.rend(), same)
                        .first.base();
  const Window extent = seen_from(plan.dataset, plan.view.level).extent;
  ChangedMeshes changed;
  for (auto at = first; at != last; ++at) {
    Prefix prefix = at->target;
    prefix.id = seen_from(prefix.id, plan.view.level);
    if (changed.size() == kMaxComparedStreams || !worth_comparing(prefix.id, plan.region, extent))
      return {};
    const ByteView bytes = ByteView(*answer.bytes[at - own.begin()]).first(prefix.length);
    changed.push_back({prefix, bytes, list_slices(bytes).back().error});
  }
  return changed;
}

// A height's bound is that of its tile.
bool same_bounds(const ChangedMeshes& before, const ChangedMeshes& after) {
  for (const ChangedMesh& held : before) {
    for (const ChangedMesh& fresh : after) {
      const bool overlap =
          !held.prefix.id.tile.owned().clipped(fresh.prefix.id.tile.owned()).empty();
      if (overlap && held.error != fresh.error) return false;
    }
  }
  return true;
}

Mesh mesh_of(const ChangedMeshes& meshes, const Plan& plan) {
  std::vector<Patch> patches;
  for (const ChangedMesh& mesh : meshes)
    patches.push_back(decode_mesh(mesh.prefix.id.tile, mesh.prefix.id.footprint, mesh.bytes));
  return triangulate(patches, plan.region, {}, plan.region.runs.empty() ? plan.view.stride : 0)
      .mesh;
}

// All that `mesh_of` depends on.
void put_terms(Bytes& out, const ChangedMeshes& meshes, const Plan& plan) {
  put_varint(out, plan.view.stride);
  put_varint(out, meshes.size());
  for (const ChangedMesh& mesh : meshes) {
    put_prefix(out, mesh.prefix);
    const std::vector<Window> parts = plan.region.parts_within(mesh.prefix.id.tile.samples());
    put_varint(out, parts.size());
    for (const Window& part : parts) put_window(out, part);
  }
}

// The vertices that only one of two prefixes of a stream has, or that they give different heights.
std::vector<Vertex> moved_vertices(TileSource& source, const ChangedMesh& held,
                                   const ChangedMesh& fresh) {
  Bytes terms{0};
  put_prefix(terms, held.prefix);
  put_prefix(terms, fresh.prefix);
  const SharedBytes found = source.comparison(terms, [&] {
    const auto heights_in = [](const ChangedMesh& mesh) {
      std::vector<std::optional<Ticks>> heights(kTileVertices);
      const StreamId& id = mesh.prefix.id;
      for (const PatchVertex& vertex : decode_mesh(id.tile, id.footprint, mesh.bytes).vertices)
        heights[vertex_index(vertex.x, vertex.y)] = vertex.height;
      return heights;
    };
    const auto before = heights_in(held);
    const auto after = heights_in(fresh);
    Bytes indices;
    for (int i = 0; i < kTileVertices; ++i) {
      if (before[i] != after[i]) put_varint(indices, i);
    }
    return indices;
  });
  std::vector<Vertex> moved;
  for (ByteReader reader(*found); reader.remaining() > 0;) {
    const int index = reader.varint_within(kTileVertices);
    moved.push_back({index % kTileSide, index / kTileSide});
  }
  return moved;
}

// Whether the region's mesh has changed, where that shows without making it. Subscribers of
// different regions share this work, but not that of making their meshes.
std::optional<bool> plainly_changed(TileSource& source, const ChangedMeshes& held,
                                    const ChangedMeshes& fresh, const Plan& plan) {
  const auto id_of = [](const ChangedMesh& mesh) { return mesh.prefix.id; };
  if (!std::ranges::equal(held, fresh, {}, id_of, id_of)) return std::nullopt;
  bool near = false;
  for (std::size_t i = 0; i < held.size(); ++i) {
    const TileKey key = held[i].prefix.id.tile;
    for (const Vertex vertex : moved_vertices(source, held[i], fresh[i])) {
      const SamplePos at = key.position(vertex.x, vertex.y);
      const Window sample{at.x, at.y, at.x + 1, at.y + 1};
      if (plan.region.overlap(sample) != Overlap::kNone) return true;
      // Its triangles lie within its radius, and a region's edge may move out by a stride.
      const std::int64_t radius = radius_of(Vertex{vertex.x | kTileCells, vertex.y});
      const std::int64_t reach = (radius << key.level) + (std::int64_t{2} << plan.view.stride);
      near = near || plan.region.overlap(widened(sample, reach)) != Overlap::kNone;
    }
  }
  return near ? std::nullopt : std::optional(false);
}

}  // namespace

bool answer_changed(TileSource& source, const Answer& before, const Answer& after) {
  const Plan& plan = after.plan;
  if (plan.same_terrain(before.plan)) return false;
  if (before.bytes.empty() || !plan.tiles.empty() || plan.error != before.plan.error ||
      plan.dataset.identity != before.plan.dataset.identity || plan.view != before.plan.view ||
      plan.region != before.plan.region) {
    return true;
  }
  const ChangedMeshes held = changed_meshes(before, after);
  const ChangedMeshes fresh = changed_meshes(after, before);
  if (held.empty() || fresh.empty() || !same_bounds(held, fresh)) return true;
  if (const std::optional<bool> changed = plainly_changed(source, held, fresh, plan))
    return *changed;
  Bytes terms{1};
  put_terms(terms, held, plan);
  put_terms(terms, fresh, plan);
  const auto compare = [&] { return Bytes(mesh_of(held, plan) != mesh_of(fresh, plan) ? 1 : 0); };
  return !source.comparison(terms, compare)->empty();
}

}  // namespace terrace::inline query
