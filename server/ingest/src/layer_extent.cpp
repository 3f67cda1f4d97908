#include "layer_extent.hpp"

#include "terrace/core/levels.hpp"
#include "terrace/core/limits.hpp"

namespace terrace::inline ingestion {

void add_ground(SourceLayer& layer, Window window) {
  std::vector<Window> parts = parts_of(layer);
  layer.extent = layer.extent.joined(window);
  if (layer.level >= 0) return;
  // The samples that one rectangle around both would add.
  const auto waste = [&](const Window& part) {
    return part.joined(window).area() + part.clipped(window).area() - part.area() - window.area();
  };
  while (!parts.empty()) {
    const auto nearest = std::ranges::min_element(parts, {}, waste);
    if (waste(*nearest) > 0 && parts.size() < limits::kMaxLayerParts) break;
    window = window.joined(*nearest);
    parts.erase(nearest);
  }
  parts.push_back(window);
  layer.parts = parts.size() > 1 ? std::move(parts) : std::vector<Window>();
}

}  // namespace terrace::inline ingestion
