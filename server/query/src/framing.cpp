#include "framing.hpp"

#include "terrace/core/error.hpp"
#include "terrace/geodesy/place_resolution.hpp"

namespace terrace::inline query {
namespace {

// A raster may be this large even if it is mostly interpolated, and beyond that, this many times
// the samples that are really there.
constexpr std::int64_t kLavishSamples = std::int64_t{1} << 24;
constexpr std::int64_t kLavishFactor = 16;

// The lowest levels of the leaves and of the sources in a region, as `source` sees them.
struct Depths {
  int leaf = limits::kMaxLevel;
  int source = limits::kMaxLevel;
};

void sound(TileSource& source, TileKey key, const Region& region, Depths& depths) {
  const Overlap overlap = region.overlap(key.owned());
  const auto summary = overlap == Overlap::kNone ? std::nullopt : source.stored_summary(key);
  if (!summary) return;
  const Depths own{key.level - summary->levels_below, key.level - summary->levels_to_source};
  if (own.leaf >= depths.leaf && own.source >= depths.source) return;
  if (overlap == Overlap::kAll || summary->levels_below == 0) {
    depths = {std::min(depths.leaf, own.leaf), std::min(depths.source, own.source)};
    return;
  }
  for (int quadrant = 0; quadrant < 4; ++quadrant)
    sound(source, key.child(quadrant), region, depths);
}

Region refined(const Region& region, int doublings) {
  return {refined(region.window, doublings), refined(region.wrapped, doublings)};
}

// A rectangle around the place on the finest level.
Region outline_of(const Place& place, const DatasetInfo& stored, const DatasetInfo& finest) {
  if (std::holds_alternative<DegreeBox>(place)) return resolve_place(place, finest);
  Region region = resolve_place(place, stored);
  // A corridor reaches up to a cell past the samples that it holds.
  const int spare = std::holds_alternative<Corridor>(place) ? 1 : 0;
  for (Window* side : {&region.window, &region.wrapped}) {
    if (!side->empty())
      *side = {side->x0 - spare, side->y0 - spare, side->x1 + spare, side->y1 + spare};
  }
  return refined(region, -stored.finest_level);
}

int raster_level_for(const DatasetInfo& finest, const Region& outline, int first) {
  for (int level = first; level < finest.coarsest_level; ++level) {
    std::int64_t real = 0;
    for (const SourceLayer& layer : finest.layers) {
      if (layer.level > level) continue;
      for (const Window& surveyed : parts_of(layer)) {
        for (const Window& part : outline.parts_within(refined(surveyed, layer.level)))
          real += refined(part, -level).area();
      }
    }
    if (refined(outline.frame(), -level).area() <= std::max(kLavishSamples, kLavishFactor * real))
      return level;
  }
  return finest.coarsest_level;
}

}  // namespace

Framing frame_query(TileSource& source, const Query& query) {
  const DatasetInfo& stored = source.dataset();
  const Request& request = query.request;
  const int base = stored.finest_level;
  // A client of the first release cannot read a raster that is coarser than any source.
  const int coarsest = request.via == Via::kGrid && !query.reads.empty()
                           ? coarsest_raster_level(stored)
                           : stored.coarsest_level;
  if (request.level) check_level(*request.level, base, coarsest);
  if (!stored.layered() && request.level.value_or(0) == 0)
    return {{}, resolve_place(request.place, stored)};

  TileSource finest = source.seen_from(base);
  if (!query.tiles.empty()) return {{base}, {finest.dataset().extent}};

  const Region outline = outline_of(request.place, stored, finest.dataset());
  const auto depths_in = [&](const Region& region) {
    Depths depths;
    for (const TileKey root : tiles_owning(finest.dataset().extent, finest.top_level()))
      sound(finest, root, region, depths);
    return depths;
  };
  const auto usual_level = [&] {
    // Samples and the whole dataset are counted on the dataset's own grid.
    if (std::holds_alternative<SampleBox>(request.place)) return 0;
    const bool in_degrees = std::holds_alternative<DegreeBox>(request.place) ||
                            std::holds_alternative<Corridor>(request.place);
    return base + raster_level_for(finest.dataset(), outline,
                                   in_degrees ? depths_in(outline).source : -base);
  };
  const int level = request.level ? *request.level : usual_level();
  const auto resolve_on = [&](int chosen) {
    if (!std::holds_alternative<SampleBox>(request.place))
      return resolve_place(request.place, seen_from(stored, chosen));
    const Window window = refined(resolve_place(request.place, stored).window, -chosen);
    if (window.empty())
      throw Error(Fault::kBadRequest, "the window has no sample on that level; widen it");
    return Region{window};
  };
  const Region region = resolve_on(level);
  if (request.via != Via::kMesh) return {{level}, region};
  // A mesh keeps its bound on every source under it, so it is seen from the deepest leaf.
  const int deepest = std::min(level, base + depths_in(refined(region, level - base)).leaf);
  const View view{deepest, level - deepest};
  if (region.runs.empty()) return {view, refined(region, view.stride)};
  if (view.stride == 0) return {view, region};
  // The corridor keeps its width, within a frame of the raster's samples around it.
  const Region corridor = resolve_on(deepest);
  const Window extent = seen_from(stored, level).extent;
  const auto frame_of = [&](const Window& fine, const Window& coarse) {
    return refined(coarsened_around(fine, view.stride).joined(coarse).clipped(extent), view.stride);
  };
  if (region.wrapped.empty() && corridor.wrapped.empty())
    return {view, {frame_of(corridor.window, region.window), {}, corridor.runs}};
  Region both = refined(region, view.stride);
  both.runs = corridor.runs;
  return {view, both};
}

}  // namespace terrace::inline query
