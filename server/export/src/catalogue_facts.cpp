#include <cmath>

#include "catalogue_parts.hpp"
#include "terrace/core/error.hpp"
#include "terrace/describe/dataset_text.hpp"
#include "terrace/describe/history_text.hpp"
#include "terrace/geodesy/crs_transform.hpp"

namespace terrace::inline exports {
namespace {

std::string spacing_words(const DatasetInfo& dataset, int level, const Window& extent) {
  const GridGeometry grid = grid_of_level(dataset.geometry, level);
  const auto [across, down] = spacing_in_metres(grid, extent);
  return (grid.geographic ? "about " : "") + decimal(across) +
         (across == down ? "" : " × " + decimal(down)) + " m";
}

std::string extent_words(const Window& extent, int level, const DatasetInfo& dataset) {
  const Json box = box_json(extent, level, dataset);
  if (box.is_null()) {
    return "columns " + std::to_string(extent.x0) + " to " + std::to_string(extent.x1 - 1) +
           ", rows " + std::to_string(extent.y0) + " to " + std::to_string(extent.y1 - 1);
  }
  const auto side = [&](std::size_t index) {
    const double degrees = box[index].get<double>();
    return decimal(std::round(std::abs(degrees) * 1e4) / 1e4) + "°" +
           (index % 2 == 0 ? "EW" : "NS")[degrees < 0 ? 1 : 0];
  };
  return side(0) + " to " + side(2) + ", " + side(1) + " to " + side(3);
}

}  // namespace

std::string facts_html(const DatasetInfo& dataset) {
  std::map<std::string, std::string> stated;
  for (auto& [label, value] : dataset_facts(dataset)) stated[label] = std::move(value);
  const std::string& crs = dataset.geometry.crs;
  std::string spacing = spacing_words(dataset, 0, dataset.extent);
  if (dataset.finest_level < 0) spacing += ", and finer in insets";
  if (dataset.coarsest_level > 0) spacing += "; coarser around that";
  const std::array<std::pair<std::string, std::string>, 8> facts{{
      {"Covers", extent_words(dataset.extent, 0, dataset)},
      {"Spacing", spacing},
      {"Samples",
       std::to_string(dataset.extent.width()) + " × " + std::to_string(dataset.extent.height())},
      {"Coordinates", crs_name(crs) + (crs.starts_with("EPSG:") ? " (" + crs + ")" : "")},
      {"Vertical datum", stated.at("datum")},
      {"Heights", stated.at("heights")},
      {"Stored in steps of", stated.at("precision")},
      {"Revision", stated.at("revision")},
  }};
  std::string html;
  for (const auto& [label, value] : facts)
    html += filled("<dt>`label`<dd>`value`\n", {{"label", label}, {"value", value}});
  return html;
}

std::string layers_html(const DatasetInfo& dataset) {
  std::string items;
  for (const SourceLayer& layer : dataset.layers) {
    if (layer.level == 0) continue;
    const std::vector<Window> parts = layer.parts.empty() ? std::vector{layer.extent} : layer.parts;
    for (const Window& part : parts) {
      items += filled("<li>`kind`, spaced `spacing`: `extent`\n",
                      {{"kind", layer.level < 0 ? "An inset" : "Coarser ground"},
                       {"spacing", spacing_words(dataset, layer.level, part)},
                       {"extent", extent_words(part, layer.level, dataset)}});
    }
  }
  return items.empty() ? "" : "<h3>Insets</h3><ul class=\"insets\">" + items + "</ul>\n";
}

std::string history_html(std::span<const Revision> log, const Blanks& blanks) {
  if (log.empty()) return "";
  std::string html = "<h3>History</h3><ul class=\"history\">";
  for (const Revision& revision : log) {
    std::string words(name_of(revision.action));
    if (revision.time != 0) words += ", " + time_text(revision.time);
    if (!revision.author.empty()) words += ", by " + revision.author;
    if (!revision.message.empty()) words += ": " + revision.message;
    html += filled("<li>Revision `number`: `words`\n",
                   {{"number", std::to_string(revision.number)}, {"words", words}});
  }
  return html + filled(R"(</ul><nav><a href="`root`v1/datasets/`name`/revisions`query`">)"
                       "The whole history as JSON</a></nav>\n",
                       blanks);
}

}  // namespace terrace::inline exports
