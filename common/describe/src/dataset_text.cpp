#include "terrace/describe/dataset_text.hpp"

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <sstream>

#include "terrace/core/error.hpp"
#include "terrace/geodesy/place_resolution.hpp"
#include "terrace/geodesy/projector.hpp"

namespace terrace::inline descriptions {
namespace {

std::string metres_text(Ticks ticks) {
  return decimal(to_metres(ticks).value) + " m";
}

std::string size_text(const DatasetInfo& dataset) {
  return std::to_string(dataset.extent.width()) + " x " + std::to_string(dataset.extent.height());
}

std::string bbox_text(const DatasetInfo& dataset) {
  if (dataset.geometry.local()) return "on a local site grid";
  const DegreeBox box = bounds_in_degrees(dataset);
  const auto rounded = [](double degrees) {
    return decimal(std::round(degrees * 1e5) / 1e5 + 0.0);
  };
  return rounded(box.west) + "," + rounded(box.south) + "," + rounded(box.east) + "," +
         rounded(box.north);
}

std::string indicator_text(const MeshSettings& mesh) {
  std::string text(name_of(mesh.indicator));
  if (mesh.focus_weight != 1) text += ", focus weight " + decimal(mesh.focus_weight);
  if (mesh.coast_weight != 1) text += ", coast weight " + decimal(mesh.coast_weight);
  if (mesh.kept_prominence == 0) {
    text += "; keeps the structure of every contour";
  } else if (mesh.kept_prominence) {
    text += "; keeps topography from a prominence of " + metres_text(*mesh.kept_prominence);
  }
  return text;
}

}  // namespace

MapPoint spacing_in_metres(const GridGeometry& grid, const Window& window) {
  const MapPoint unit = grid.metres_per_unit(grid.to_map(centre_of(window)));
  const auto length = [&](MapPoint step) {
    const double metres = std::hypot(step.x * unit.x, step.y * unit.y);
    const double scale = std::pow(10, std::clamp(2 - std::floor(std::log10(metres)), 0.0, 6.0));
    return std::round(metres * scale) / scale;
  };
  return {length(grid.column), length(grid.row)};
}

std::vector<std::pair<std::string, std::string>> dataset_facts(const DatasetInfo& dataset) {
  const GridGeometry& grid = dataset.geometry;
  const double unit = grid.geographic ? 1 : grid.unit_metres;
  std::ostringstream samples;
  samples << size_text(dataset) << ", spaced " << std::hypot(grid.column.x, grid.column.y) * unit
          << " x " << std::hypot(grid.row.x, grid.row.y) * unit
          << (grid.geographic ? " degrees" : " m");
  if (dataset.layered()) {
    samples << "; sources on levels " << dataset.finest_level << " to " << dataset.coarsest_level;
  }
  std::string precision = metres_text(dataset.precision.ticks());
  if (dataset.loss > 0) {
    precision += dataset.mesh.lossy > 0 ? "; lossy storage" : "; rounding";
    precision += " moved heights by up to " + metres_text(dataset.loss);
  }
  return {{"revision", std::to_string(dataset.revision)},
          {"extent", bbox_text(dataset) + (grid.local() ? "" : " (W,S,E,N)")},
          {"samples", samples.str()},
          {"CRS", grid.crs},
          {"datum", dataset.vertical_datum.empty() ? "unknown" : dataset.vertical_datum},
          {"heights", metres_text(dataset.lowest) + " to " + metres_text(dataset.highest)},
          {"precision", precision},
          {"indicator", indicator_text(dataset.mesh)}};
}

std::string dataset_text(const DatasetInfo& dataset) {
  std::ostringstream text;
  const auto line = [&](const std::string& label, const std::string& value) {
    if (!value.empty()) text << std::left << std::setw(11) << label << printable(value) << '\n';
  };
  line("name", dataset.name);
  line("about", dataset.description);
  line("credit", dataset.attribution);
  line("fallback", dataset.fallback);
  for (const auto& [label, value] : dataset_facts(dataset)) line(label, value);
  return text.str();
}

std::string catalogue_text(std::span<const DatasetInfo> datasets) {
  if (datasets.empty()) return "No datasets. Add one with 'terrace-server import'.\n";
  std::size_t name_width = 4;
  for (const DatasetInfo& dataset : datasets)
    name_width = std::max(name_width, dataset.name.size());
  std::ostringstream text;
  const auto row = [&](const std::string& name, const std::string& revision,
                       const std::string& size, const std::string& box) {
    text << std::left << std::setw(static_cast<int>(name_width) + 2) << name << std::setw(10)
         << revision << std::setw(18) << size << box << '\n';
  };
  row("NAME", "REVISION", "SAMPLES", "EXTENT (W,S,E,N)");
  for (const DatasetInfo& dataset : datasets) {
    row(printable(dataset.name), std::to_string(dataset.revision), size_text(dataset),
        bbox_text(dataset));
  }
  return text.str();
}

}  // namespace terrace::inline descriptions
