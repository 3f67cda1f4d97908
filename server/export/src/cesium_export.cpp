#include "terrace/describe/dataset_json.hpp"
#include "terrace/export/cesium.hpp"
#include "terrace/files/pending_file.hpp"
#include "terrace/terrain/sample_set.hpp"
#include "tile_batch.hpp"

namespace terrace::inline exports {

Exported export_cesium(WebSource& source, const std::filesystem::path& target,
                       const ExportOptions& options) {
  // A fallback still shapes these tiles, but its own are not added.
  const WebSource alone(source.own);
  const std::vector<std::vector<Window>> ranges = cesium_ranges(alone);
  const int last_zoom =
      std::min(options.last_zoom.value_or(INT32_MAX), static_cast<int>(ranges.size()) - 1);
  std::int64_t total = 0;
  for (int zoom = 0; zoom <= last_zoom; ++zoom) total += SampleSet(ranges[zoom]).area();

  const PendingFolder folder(target);
  TileBatch batch(
      total, options, [&](WebTile tile) { return cesium_tile(source, tile, true).bytes; },
      [&](WebTile tile, const Bytes& bytes) {
        folder.put(std::to_string(tile.zoom) + "/" + std::to_string(tile.x) + "/" +
                       std::to_string(tile.y) + ".terrain",
                   bytes);
      });
  for (int zoom = 0; zoom <= last_zoom; ++zoom) {
    for (const Window& part : SampleSet(ranges[zoom]).parts()) {
      for (std::int64_t i = 0; i < part.area(); ++i)
        batch.add({zoom, static_cast<int>(part.x0 + i % part.width()),
                   static_cast<int>(part.y0 + i / part.width())});
    }
  }
  const std::int64_t count = batch.flush();
  Json layer = Json::parse(cesium_layer(alone, "{z}/{x}/{y}.terrain"));
  layer["available"].erase(layer["available"].begin() + last_zoom + 1, layer["available"].end());
  layer.update({{"maxzoom", last_zoom}, {"attribution", credit_of(source)}});
  folder.put("layer.json", as_bytes(to_line(layer)));
  folder.commit();
  return {std::to_string(count) + " quantized-mesh tiles, to zoom " + std::to_string(last_zoom),
          {layer["vertical_datum_note"]}};
}

}  // namespace terrace::inline exports
