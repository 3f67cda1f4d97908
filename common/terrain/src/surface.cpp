#include "surface.hpp"

#include <cmath>

#include "terrace/core/error.hpp"
#include "terrace/quadtree/mesh_stream.hpp"

namespace terrace {
namespace {

void in_turn(std::size_t count, const std::function<void(std::size_t)>& work) {
  for (std::size_t i = 0; i < count; ++i) work(i);
}

template <class Visit>
void for_each_sample(const Region& region, const Window& bounds, Visit visit) {
  for (const Window& part : region.parts_within(bounds)) {
    for (auto y = part.y0; y < part.y1; ++y) {
      for (auto x = part.x0; x < part.x1; ++x) visit(SamplePos{x, y});
    }
  }
}

double ticks_at(const Lattice& lattice, SamplePos sample) {
  if (lattice.key.level > 0) {
    return lattice.facet_at(static_cast<double>(sample.x), static_cast<double>(sample.y)).height;
  }
  return lattice.heights[lattice.key.samples().offset_of(sample)];
}

void paint_lattice(const Lattice& lattice, const Window& part, const Window& window,
                   std::span<double> metres) {
  for (auto y = part.y0; y < part.y1; ++y) {
    double* row = &metres[window.offset_of({part.x0, y})];
    if (lattice.key.level == 0) {
      const double* ticks = &lattice.heights[lattice.key.samples().offset_of({part.x0, y})];
      std::transform(ticks, ticks + part.width(), row,
                     [](double at) { return to_metres(at).value; });
    } else {
      for (auto x = part.x0; x < part.x1; ++x) *row++ = to_metres(ticks_at(lattice, {x, y})).value;
    }
  }
}

// Those that a tile is joined to.
std::vector<JoinedTile::Lone> neighbours_of(const LoneTile& tile, const TileIndex<LoneTile>& all) {
  std::vector<JoinedTile::Lone> found;
  for (int side = 0; side < kSideCount; ++side) {
    for (int along = 0; along < kTileSide && (tile.streams().room.sides >> side & 1) != 0;
         ++along) {
      const SamplePos beyond = sample_beyond(tile.streams().id.tile, side, along);
      if (!found.empty() && found.back()->streams().id.tile.owned().contains(beyond)) continue;
      const LoneTile* other = all.owner_of(beyond);
      if (other != nullptr && other->streams().id.kind == StreamKind::kGrid) {
        found.push_back(all.find(other->streams().id.tile));
      }
    }
  }
  return found;
}

}  // namespace

bool Surface::Mask::valid(const CellCovers& covers, SamplePos sample) const {
  const auto cell = [&](std::int64_t position) { return position >> key.level & (kTileCells - 1); };
  return covers[cell(sample.y) * kTileCells + cell(sample.x)] == Cover::kValid;
}

Surface::Surface(Delivery delivery, const Surface* earlier, const Executor& executor)
    : delivery_(std::move(delivery)), executor_(executor ? executor : in_turn) {
  const Window extent = seen_from(delivery_.plan.dataset, delivery_.plan.view.level).extent;
  const auto earlier_tile = [&](TileKey key) {
    return earlier != nullptr ? earlier->tiles_.find(key) : nullptr;
  };
  TileIndex<LoneTile> lone;
  for (auto& [key, streams] : tile_streams_of(delivery_)) {
    if (!streams.error) continue;
    const auto old = earlier_tile(key);
    const bool same = old && old->streams() == streams && old->lone()->extent() == extent;
    lone.add(key,
             same ? old->lone() : std::make_shared<const LoneTile>(std::move(streams), extent));
  }
  for (const auto& [key, tile] : lone.all()) {
    std::vector<JoinedTile::Lone> neighbours = neighbours_of(*tile, lone);
    const auto old = earlier_tile(key);
    const bool same = old && old->lone() == tile && old->neighbours() == neighbours;
    tiles_.add(key, same ? old : std::make_shared<const JoinedTile>(tile, std::move(neighbours)));
  }
  for (std::size_t i = 0; i < delivery_.streams.size(); ++i) {
    const StreamId id = delivery_.id(i);
    if (id.kind != StreamKind::kMask) continue;
    const UsablePart part{delivery_.streams[i], delivery_.bytes(i).size()};
    const auto same = earlier != nullptr ? earlier->masks_.find(id.tile) : nullptr;
    masks_.add(id.tile,
               same && same->part == part ? same : std::make_shared<const Mask>(id.tile, part));
  }
}

Window Surface::owned_part(const Window& side) const {
  const Plan& plan = delivery_.plan;
  const bool from_borders =
      plan.via == Via::kMesh && plan.region.runs.empty() && masks_.all().empty();
  return from_borders ? Region{side}.cells().window : side;
}

std::optional<SampleHeight> Surface::at(SamplePos sample) const {
  const Region& region = delivery_.plan.region;
  const Window& side = region.window.contains(sample) ? region.window : region.wrapped;
  if (!side.contains(sample) || (!region.runs.empty() && !region.contains(sample)))
    return std::nullopt;
  const Mask* mask = masks_.owner_of(sample);
  if (mask != nullptr && !mask->valid(mask->kept.get([mask] { return mask->decode(); }), sample)) {
    return std::nullopt;
  }
  const bool on_edge = sample.x + 1 == side.x1 || sample.y + 1 == side.y1;
  const Window owned = on_edge ? owned_part(side) : side;
  const JoinedTile* tile =
      tiles_.owner_of({std::min(sample.x, owned.x1 - 1), std::min(sample.y, owned.y1 - 1)});
  if (tile == nullptr) return std::nullopt;
  return SampleHeight{ticks_at(tile->lattice(), sample), tile->error()};
}

std::optional<GroundFacet> Surface::plain_facet_at(GridPoint point, SamplePos cell) const {
  const Region& region = delivery_.plan.region;
  const SamplePos far{cell.x + 1, cell.y + 1};
  const bool in_one_tile = (far.x & (kTileCells - 1)) != 0 && (far.y & (kTileCells - 1)) != 0;
  if (!in_one_tile || !region.runs.empty() || !region.window.contains(cell) ||
      !region.window.contains(far) || masks_.owner_of(cell) != nullptr) {
    return std::nullopt;
  }
  const JoinedTile* tile = tiles_.owner_of(cell);
  if (tile == nullptr) return std::nullopt;
  return GroundFacet{tile->lattice().facet_at(point.x, point.y), tile->error()};
}

void Surface::paint(const Window& part, const Window& window, std::span<double> metres) const {
  const Region& region = delivery_.plan.region;
  std::vector<std::pair<const JoinedTile*, Window>> work;
  for (const Window& side : {region.window, region.wrapped}) {
    const Window owned = owned_part(side);
    for (const auto& [key, tile] : tiles_.all()) {
      Window mine = key.owned().clipped(owned);
      if (mine.empty()) continue;
      if (mine.x1 == owned.x1) mine.x1 = side.x1;
      if (mine.y1 == owned.y1) mine.y1 = side.y1;
      if (mine = mine.clipped(part); !mine.empty()) work.emplace_back(tile.get(), mine);
    }
  }
  executor_(work.size(), [&](std::size_t i) {
    const auto& [tile, mine] = work[i];
    // A raster needs each tile of level 0 once, so keeping them would only cost memory.
    const bool once = tile->streams().id.tile.level == 0;
    const std::optional<Lattice> passing = once ? std::optional(tile->decode()) : std::nullopt;
    const Lattice& lattice = passing ? *passing : tile->lattice();
    for (const Window& piece : region.parts_within(mine))
      paint_lattice(lattice, piece, window, metres);
  });
  for (const auto& [key, held] : masks_.all()) {
    if (key.owned().clipped(part).empty()) continue;
    const Mask& mask = *held;
    const CellCovers covers = mask.decode();
    for_each_sample(region, key.owned().clipped(part), [&](SamplePos sample) {
      if (!mask.valid(covers, sample)) metres[window.offset_of(sample)] = NAN;
    });
  }
}

Triangulation Surface::triangulate(const Region& region) const {
  if (delivery_.plan.via != Via::kMesh) {
    throw Error(Fault::kBadRequest,
                "this stream has no triangles; fetch the mesh stream for a mesh");
  }
  std::vector<const TileStreams*> needed;
  for (const auto& [key, tile] : tiles_.all()) {
    if (region.overlap(key.owned()) != Overlap::kNone) needed.push_back(&tile->streams());
  }
  std::vector<Patch> patches(needed.size());
  executor_(needed.size(), [&](std::size_t i) {
    patches[i] =
        decode_mesh(needed[i]->id.tile, needed[i]->id.footprint, needed[i]->surface.view());
  });
  // A corridor's edge follows its blocks, whatever the raster's samples.
  const int stride = region.runs.empty() ? delivery_.plan.view.stride : 0;
  return terrace::triangulate(patches, region, voids(), stride);
}

VoidMap Surface::voids() const {
  VoidMap map;
  for (const auto& [key, mask] : masks_.all()) map.add(key, VoidMask::decode(mask->part.view()));
  return map;
}

bool Surface::has_ground(const Region& region) const {
  if (delivery_.plan.via == Via::kSketch) return !delivery_.streams.empty();
  if (masks_.all().empty()) return !tiles_.all().empty();
  const VoidMap map = voids();
  return std::ranges::any_of(tiles_.all(), [&](const auto& tile) {
    return std::ranges::any_of(region.parts_within(tile.first.owned()), [&](const Window& part) {
      return map.cover_of(part) != Cover::kVoid;
    });
  });
}

}  // namespace terrace
