#include "terrarium_set.hpp"

#include "level_reader.hpp"
#include "mercator.hpp"
#include "terrace/export/rgb_tiles.hpp"

namespace terrace::inline exports {
namespace {

// The tiles of all lower zooms come first.
std::uint64_t pmtiles_id(WebTile tile) {
  std::uint64_t id = ((std::uint64_t{1} << 2 * tile.zoom) - 1) / 3;
  std::uint64_t x = tile.x;
  std::uint64_t y = tile.y;
  for (std::uint64_t side = (std::uint64_t{1} << tile.zoom) / 2; side > 0; side /= 2) {
    const bool right = (x & side) != 0;
    const bool lower = (y & side) != 0;
    id += side * side * ((right ? 3U : 0U) ^ (lower ? 1U : 0U));
    if (lower) continue;
    std::tie(x, y) = right ? std::pair(~y, ~x) : std::pair(y, x);
  }
  return id;
}

void visit_along_curve(WebTile tile, int zoom, const DegreeBox& bounds, TileBatch& batch) {
  if (!tiles_meeting(bounds, tile.zoom).contains(SamplePos{tile.x, tile.y})) return;
  if (tile.zoom == zoom) return batch.add(tile);
  std::array<WebTile, 4> children;
  for (int i = 0; i < 4; ++i) children[i] = {tile.zoom + 1, 2 * tile.x + i % 2, 2 * tile.y + i / 2};
  std::ranges::sort(children, {}, pmtiles_id);
  for (const WebTile child : children) visit_along_curve(child, zoom, bounds, batch);
}

}  // namespace

TerrariumSet::TerrariumSet(WebSource& source, const ExportOptions& options)
    : source_(source), options_(options) {
  const WebMapExtent map_extent(source.own.dataset());
  bounds_ = map_extent.envelope();
  for (double* latitude : {&bounds_.south, &bounds_.north})
    *latitude = std::clamp(*latitude, -wgs84::kMercatorLimit, wgs84::kMercatorLimit);
  const int finest = last_map_zoom(map_extent);
  last_zoom_ = std::min(options.last_zoom.value_or(finest), finest);
  if (options.last_zoom) return;

  // Clients expect every tile within the bounds, so a small inset would multiply them all.
  constexpr std::int64_t kAlwaysAffordable = 5000;
  constexpr std::int64_t kSamplesPerTile = 1024;
  std::int64_t samples = 0;
  for (const SourceLayer& layer : layers_of(source.own.stored_dataset())) {
    for (const Window& part : parts_of(layer)) samples += part.area();
  }
  while (count() > std::max(kAlwaysAffordable, samples / kSamplesPerTile)) --last_zoom_;
  if (last_zoom_ < finest)
    caveats_.push_back("the finest ground needs zoom " + std::to_string(finest) + " and " +
                       std::to_string(count_up_to(finest)) + " tiles; give --max-zoom for more");
}

std::int64_t TerrariumSet::count_up_to(int zoom) const {
  return zoom < 0 ? 0 : tiles_meeting(bounds_, zoom).area() + count_up_to(zoom - 1);
}

Json TerrariumSet::metadata() const {
  Json facts = Json::parse(tile_json(source_, RgbEncoding::kTerrarium, ""));
  for (const char* of_a_server : {"tilejson", "tiles", "scheme"}) facts.erase(of_a_server);
  facts.update({{"format", "png"},
                {"type", "baselayer"},
                {"maxzoom", last_zoom_},
                {"bounds", {bounds_.west, bounds_.south, bounds_.east, bounds_.north}}});
  return facts;
}

Exported TerrariumSet::make(
    const std::function<void(WebTile, std::uint64_t id, const Bytes&)>& take) {
  TileBatch batch(
      count(), options_,
      [&](WebTile tile) { return rgb_tile(source_, tile, RgbEncoding::kTerrarium).bytes; },
      [&](WebTile tile, const Bytes& png) { take(tile, pmtiles_id(tile), png); });
  for (int zoom = 0; zoom <= last_zoom_; ++zoom) visit_along_curve({}, zoom, bounds_, batch);
  return {std::to_string(batch.flush()) + " Terrarium tiles, to zoom " + std::to_string(last_zoom_),
          caveats_};
}

}  // namespace terrace::inline exports
