#include "flattening.hpp"

#include "terrace/ingest/layer_parts.hpp"

namespace terrace::inline ingestion {

std::vector<Window> serve_first_layer(Transaction& store, const DatasetInfo& dataset) {
  std::vector<Window> moved;
  for (const auto& [key, part] : store.parts(dataset)) {
    if (!is_layer_part(part) && key.level >= 0) continue;
    const int own = static_cast<int>(part) - kFirstLayerPart;
    if (own >= 0 && own < kPartsPerTile) {
      const Bytes bytes = store.require(dataset, key, part).bytes;
      const auto served = static_cast<TilePart>(own);
      bytes.empty() ? store.erase(dataset, key, served) : store.write(dataset, key, served, bytes);
      if (key.level == 0 && served == TilePart::kMesh) moved.push_back(key.seen_from(0).owned());
    }
    store.erase(dataset, key, part);
  }
  return moved;
}

}  // namespace terrace::inline ingestion
