#include "surface.hpp"

#include <cmath>

#include "terrace/core/error.hpp"
#include "terrace/core/parallel_for.hpp"
#include "terrace/quadtree/grid_layout.hpp"
#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/wavelet/seal.hpp"

namespace terrace {
namespace {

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

}  // namespace

Lattice Surface::Tile::decode() const {
  const StreamId& id = streams.id;
  if (id.kind == StreamKind::kMesh) {
    return lattice_of(decode_mesh(id.tile, id.footprint, streams.surface.view()));
  }
  std::optional<VoidMask> mask;
  if (streams.mask.stream) mask = VoidMask::decode(streams.mask.view());
  GridLayout layout = grid_layout(id.tile, id.footprint, extent, mask ? &*mask : nullptr);
  const Window& box = layout.vertices;
  const std::vector<Ticks> heights = decode_sealed(
      streams.surface.view(), streams.seal.view(),
      {static_cast<int>(box.width()), static_cast<int>(box.height()), std::move(layout.wanted)});
  Lattice decoded{id.tile};
  for (auto y = box.y0; y < box.y1; ++y) {
    std::copy_n(&heights[box.offset_of({box.x0, y})], box.width(),
                &decoded.heights[y * kTileSide + box.x0]);
  }
  return decoded;
}

bool Surface::Mask::valid(const CellCovers& covers, SamplePos sample) const {
  const auto cell = [&](std::int64_t position) { return position >> key.level & (kTileCells - 1); };
  return covers[cell(sample.y) * kTileCells + cell(sample.x)] == Cover::kValid;
}

Surface::Surface(Delivery delivery, const Surface* earlier) : delivery_(std::move(delivery)) {
  const Window extent = seen_from(delivery_.plan.dataset, delivery_.plan.view.level).extent;
  for (auto& [key, streams] : tile_streams_of(delivery_)) {
    if (!streams.error) continue;
    auto same = earlier != nullptr ? earlier->tiles_.find(key) : nullptr;
    if (!same || same->streams != streams || same->extent != extent) {
      same = std::make_shared<const Tile>(std::move(streams), extent);
    }
    tiles_.add(key, std::move(same));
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
  const Tile* tile =
      tiles_.owner_of({std::min(sample.x, owned.x1 - 1), std::min(sample.y, owned.y1 - 1)});
  if (tile == nullptr) return std::nullopt;
  return SampleHeight{ticks_at(tile->lattice(), sample), tile->streams.error.value_or(0)};
}

std::optional<GroundFacet> Surface::plain_facet_at(GridPoint point, SamplePos cell) const {
  const Region& region = delivery_.plan.region;
  const SamplePos far{cell.x + 1, cell.y + 1};
  const bool in_one_tile = (far.x & (kTileCells - 1)) != 0 && (far.y & (kTileCells - 1)) != 0;
  if (!in_one_tile || !region.runs.empty() || !region.window.contains(cell) ||
      !region.window.contains(far) || masks_.owner_of(cell) != nullptr) {
    return std::nullopt;
  }
  const Tile* tile = tiles_.owner_of(cell);
  if (tile == nullptr) return std::nullopt;
  return GroundFacet{tile->lattice().facet_at(point.x, point.y), tile->streams.error.value_or(0)};
}

void Surface::paint(const Window& part, const Window& window, std::span<double> metres) const {
  const Region& region = delivery_.plan.region;
  std::vector<std::pair<const Tile*, Window>> work;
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
  parallel_for(work.size(), available_cores(), [&](std::size_t i) {
    const auto& [tile, mine] = work[i];
    // A raster needs each tile of level 0 once, so keeping them would only cost memory.
    const bool once = tile->streams.id.tile.level == 0;
    const std::optional<Lattice> passing = once ? std::optional(tile->decode()) : std::nullopt;
    const Lattice& lattice = passing ? *passing : tile->lattice();
    for_each_sample(region, mine, [&](SamplePos sample) {
      metres[window.offset_of(sample)] = to_metres(ticks_at(lattice, sample)).value;
    });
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
    if (region.overlap(key.owned()) != Overlap::kNone) needed.push_back(&tile->streams);
  }
  std::vector<Patch> patches(needed.size());
  parallel_for(needed.size(), available_cores(), [&](std::size_t i) {
    patches[i] =
        decode_mesh(needed[i]->id.tile, needed[i]->id.footprint, needed[i]->surface.view());
  });
  VoidMap voids;
  for (const auto& [key, mask] : masks_.all()) voids.add(key, VoidMask::decode(mask->part.view()));
  return terrace::triangulate(patches, region, voids, delivery_.plan.view.stride);
}

}  // namespace terrace
