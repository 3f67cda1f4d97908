#include "surface.hpp"

#include <cmath>

#include "terrace/core/error.hpp"
#include "terrace/quadtree/mesh_stream.hpp"
#include "tile_codec.hpp"

namespace terrace {
namespace {

void in_turn(std::size_t count, const std::function<void(std::size_t)>& work) {
  for (std::size_t i = 0; i < count; ++i) work(i);
}

double ticks_at(const Lattice& lattice, SamplePos sample) {
  if (lattice.key.level > 0) {
    return lattice.facet_at(static_cast<double>(sample.x), static_cast<double>(sample.y)).height;
  }
  return lattice.heights[lattice.key.samples().offset_of(sample)];
}

void paint_lattice(const Lattice& lattice, const Window& part, const Share& grid,
                   const Window& window, std::span<double> metres) {
  for (auto y = part.y0; y < part.y1; ++y) {
    double* row = &metres[window.offset_of({part.x0, y})];
    if (lattice.key.level == 0 && grid.halvings == 0) {
      const double* ticks = &lattice.heights[lattice.key.samples().offset_of({part.x0, y})];
      std::transform(ticks, ticks + part.width(), row,
                     [](double at) { return to_metres(at).value; });
    } else {
      for (auto x = part.x0; x < part.x1; ++x)
        *row++ = to_metres(ticks_at(lattice, grid.in_answer({x, y}))).value;
    }
  }
}

void add_mixed_cells(TileKey key, const CellCovers& covers, std::vector<Window>& windows) {
  for (int y = 0; y < kTileCells; ++y) {
    for (int x = 0; x < kTileCells; ++x) {
      const int start = x;
      while (x < kTileCells && covers[y * kTileCells + x] == Cover::kMixed) ++x;
      const SamplePos first = key.position(start, y);
      const SamplePos end = key.position(x, y + 1);
      if (x > start) windows.push_back({first.x, first.y, end.x, end.y});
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
      if (other != nullptr && other->streams().codec->layout != nullptr) {
        found.push_back(all.find(other->streams().id.tile));
      }
    }
  }
  return found;
}

}  // namespace

Executor or_in_turn(const Executor& executor) {
  return executor ? executor : in_turn;
}

AnswerGround ground_of(const Delivery& delivery) {
  return Surface(delivery, nullptr, {}).ground();
}

bool Surface::Mask::valid(const CellCovers& covers, SamplePos sample) const {
  const auto cell = [&](std::int64_t position) { return position >> key.level & (kTileCells - 1); };
  return covers[cell(sample.y) * kTileCells + cell(sample.x)] == Cover::kValid;
}

Surface::Surface(Delivery delivery, const Surface* earlier, const Executor& executor)
    : delivery_(std::move(delivery)), executor_(or_in_turn(executor)) {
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
  if (mask != nullptr && !mask->valid(mask->covers(), sample)) {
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

std::vector<std::pair<const JoinedTile*, Window>> Surface::tile_parts() const {
  const Region& region = delivery_.plan.region;
  std::vector<std::pair<const JoinedTile*, Window>> parts;
  for (const Window& side : {region.window, region.wrapped}) {
    const Window owned = owned_part(side);
    for (const auto& [key, tile] : tiles_.all()) {
      Window mine = key.owned().clipped(owned);
      if (mine.empty()) continue;
      if (mine.x1 == owned.x1) mine.x1 = side.x1;
      if (mine.y1 == owned.y1) mine.y1 = side.y1;
      parts.emplace_back(tile.get(), mine);
    }
  }
  return parts;
}

bool Surface::has_mask_within(const Window& window) const {
  return std::ranges::any_of(
      masks_.all(), [&](const auto& mask) { return !mask.first.owned().clipped(window).empty(); });
}

bool Surface::same_as(const Surface& other, const Window& window) const {
  const auto within = [&](const auto& index) {
    std::vector<const void*> found;
    for (const auto& [key, tile] : index.all()) {
      if (!key.samples().clipped(window).empty()) found.push_back(tile.get());
    }
    return found;
  };
  const Region& region = delivery_.plan.region;
  const Region& others = other.delivery_.plan.region;
  return region.parts_within(window) == others.parts_within(window) &&
         owned_part(region.window).clipped(window) ==
             other.owned_part(others.window).clipped(window) &&
         within(tiles_) == within(other.tiles_) && within(masks_) == within(other.masks_);
}

void Surface::decode_all() const {
  const auto parts = tile_parts();
  executor_(parts.size(), [&](std::size_t i) { static_cast<void>(parts[i].first->lattice()); });
  for (const auto& [key, mask] : masks_.all()) static_cast<void>(mask->covers());
}

AnswerGround Surface::ground() const {
  AnswerGround ground;
  for (const auto& [tile, mine] : tile_parts()) ground.parts.push_back({mine, tile->error()});
  const Bytes all_void = VoidMask::uniform(Cover::kVoid).encode();
  const bool rough = !delivery_.exact_voids();
  std::vector<Window> unsure;
  for (const auto& [key, mask] : masks_.all()) {
    if (std::ranges::equal(mask->part.view(), all_void)) {
      ground.parts.push_back({key.owned()});
    } else if (rough) {
      add_mixed_cells(key, mask->decode(), unsure);
    }
  }
  ground.unsure = SampleSet(unsure);
  return ground;
}

void Surface::paint(const Window& part, const Share* share, const Window& window,
                    std::span<double> metres, Decoded decoded) const {
  const bool keeps = decoded == Decoded::kKeep;
  const Share own_grid;
  const Share& grid = share != nullptr ? *share : own_grid;
  const auto parts_of_answer = [&](const Window& samples) {
    const Window bounds = refined(samples, -grid.halvings).clipped(part);
    return share != nullptr ? share->samples.parts_within(bounds)
                            : delivery_.plan.region.parts_within(bounds);
  };
  std::vector<std::pair<const JoinedTile*, std::vector<Window>>> work;
  for (const auto& [tile, mine] : tile_parts()) {
    if (auto pieces = parts_of_answer(mine); !pieces.empty())
      work.emplace_back(tile, std::move(pieces));
  }
  (keeps ? in_turn : executor_)(work.size(), [&](std::size_t i) {
    const auto& [tile, pieces] = work[i];
    const bool once = !keeps && tile->streams().id.tile.level <= grid.halvings;
    const std::optional<Lattice> passing = once ? std::optional(tile->decode()) : std::nullopt;
    const Lattice& lattice = passing ? *passing : tile->lattice();
    for (const Window& piece : pieces) paint_lattice(lattice, piece, grid, window, metres);
  });
  for (const auto& [key, mask] : masks_.all()) {
    const std::vector<Window> pieces = parts_of_answer(key.owned());
    if (pieces.empty()) continue;
    const CellCovers passing = keeps ? CellCovers() : mask->decode();
    const CellCovers& covers = keeps ? mask->covers() : passing;
    for (const Window& piece : pieces) {
      for (auto y = piece.y0; y < piece.y1; ++y) {
        for (auto x = piece.x0; x < piece.x1; ++x) {
          if (!mask->valid(covers, grid.in_answer({x, y}))) metres[window.offset_of({x, y})] = NAN;
        }
      }
    }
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
    if (needed[i]->codec->triangles == nullptr) throw_damaged("a mesh has a tile of a raster");
    patches[i] = needed[i]->codec->triangles(*needed[i]);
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

bool Surface::has_ground(const Share& share) const {
  if (delivery_.plan.via == Via::kSketch) return !delivery_.streams.empty();
  if (masks_.all().empty()) return !tiles_.all().empty();
  const VoidMap map = voids();
  return std::ranges::any_of(tiles_.all(), [&](const auto& tile) {
    const Window owned = refined(tile.first.owned(), -share.halvings);
    return std::ranges::any_of(share.samples.parts_within(owned), [&](const Window& part) {
      return map.cover_of(refined(part, share.halvings)) != Cover::kVoid;
    });
  });
}

}  // namespace terrace
