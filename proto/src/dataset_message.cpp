#include <cmath>

#include "terrace/proto/messages.hpp"

namespace terrace {
namespace {

Ticks bounded_error(std::uint32_t ticks) {
  return static_cast<Ticks>(std::min<std::uint32_t>(ticks, limits::kMaxError));
}

void write_settings(const MeshSettings& settings, v1::MeshSettings& message) {
  message.set_indicator(static_cast<v1::MeshSettings::Indicator>(settings.indicator));
  message.set_focus_weight(settings.focus_weight);
  message.set_coast_weight(settings.coast_weight);
  if (settings.kept_prominence) message.set_kept_prominence_ticks(*settings.kept_prominence);
  message.set_lossy_ticks(settings.lossy);
}

MeshSettings read_settings(const v1::MeshSettings& message) {
  if (!v1::MeshSettings::Indicator_IsValid(message.indicator())) {
    throw_damaged("a dataset has an unknown indicator");
  }
  MeshSettings settings{.indicator = static_cast<Indicator>(message.indicator()),
                        .focus_weight = message.focus_weight(),
                        .coast_weight = message.coast_weight(),
                        .lossy = bounded_error(message.lossy_ticks())};
  if (message.has_kept_prominence_ticks()) {
    settings.kept_prominence = bounded_error(message.kept_prominence_ticks());
  }
  return settings;
}

}  // namespace

v1::Window to_message(const Window& window) {
  v1::Window message;
  message.set_x0(window.x0);
  message.set_y0(window.y0);
  message.set_x1(window.x1);
  message.set_y1(window.y1);
  return message;
}

Window from_message(const v1::Window& message) {
  const Window window{message.x0(), message.y0(), message.x1(), message.y1()};
  if (!within_reach(window)) throw_damaged("a window lies past any dataset");
  return window;
}

v1::Dataset to_message(const DatasetInfo& dataset) {
  v1::Dataset message;
  message.set_name(dataset.name);
  message.set_identity(dataset.identity);
  message.set_revision(dataset.revision);
  *message.mutable_extent() = to_message(dataset.extent);
  message.set_step_exponent(dataset.precision.exponent());
  message.set_loss_ticks(dataset.loss);
  message.set_lowest_ticks(dataset.lowest);
  message.set_highest_ticks(dataset.highest);
  message.set_finest_level(dataset.finest_level);
  message.set_coarsest_level(dataset.coarsest_level);
  message.set_global_grid(dataset.global_grid);
  for (const SourceLayer& layer : dataset.layers) {
    if (layer.extent.empty()) continue;
    v1::Dataset::Layer& added = *message.add_layers();
    added.set_level(layer.level);
    *added.mutable_extent() = to_message(layer.extent);
    for (const Window& part : layer.parts) *added.add_parts() = to_message(part);
  }
  message.set_stamp(dataset.stamp);
  message.set_first_revision(dataset.first_revision);
  message.set_description(dataset.description);
  message.set_attribution(dataset.attribution);
  if (!dataset.mesh.plain()) write_settings(dataset.mesh, *message.mutable_mesh());
  const GridGeometry& geometry = dataset.geometry;
  v1::Grid& grid = *message.mutable_grid();
  grid.set_crs(geometry.crs);
  grid.set_geographic(geometry.geographic);
  grid.set_unit_metres(geometry.unit_metres);
  grid.set_origin_x(geometry.origin.x);
  grid.set_origin_y(geometry.origin.y);
  grid.set_column_x(geometry.column.x);
  grid.set_column_y(geometry.column.y);
  grid.set_row_x(geometry.row.x);
  grid.set_row_y(geometry.row.y);
  grid.set_vertical_datum(dataset.vertical_datum);
  return message;
}

DatasetInfo from_message(const v1::Dataset& message, const DatasetInfo* known) {
  DatasetInfo dataset{.name = message.name(),
                      .identity = message.identity(),
                      .revision = message.revision(),
                      .extent = from_message(message.extent()),
                      .precision = Step::from_exponent(static_cast<int>(message.step_exponent())),
                      .loss = bounded_error(message.loss_ticks()),
                      .lowest = message.lowest_ticks(),
                      .highest = message.highest_ticks(),
                      .description = message.description(),
                      .attribution = message.attribution()};
  dataset.finest_level = message.finest_level();
  dataset.coarsest_level = message.coarsest_level();
  dataset.global_grid = message.global_grid();
  dataset.stamp = message.stamp();
  dataset.first_revision = message.first_revision();
  if (dataset.finest_level > 0 || dataset.finest_level < -limits::kMaxLevel ||
      dataset.coarsest_level < 0 ||
      dataset.coarsest_level > limits::kMaxLevel + dataset.finest_level ||
      !within_reach(refined(dataset.extent, -dataset.finest_level))) {
    throw_damaged("a dataset's levels are out of range");
  }
  for (const v1::Dataset::Layer& layer : message.layers()) {
    if (layer.level() < dataset.finest_level || layer.level() > dataset.coarsest_level)
      throw_damaged("a dataset's layer is on none of its levels");
    dataset.layers.push_back({layer.level(), from_message(layer.extent())});
    for (const v1::Window& part : layer.parts())
      dataset.layers.back().parts.push_back(from_message(part));
  }
  if (message.has_mesh()) dataset.mesh = read_settings(message.mesh());
  if (!message.has_grid() && known != nullptr && known->identity == dataset.identity) {
    dataset.geometry = known->geometry;
    dataset.vertical_datum = known->vertical_datum;
    return dataset;
  }
  const v1::Grid& grid = message.grid();
  if (!std::isnormal(grid.column_x() * grid.row_y() - grid.column_y() * grid.row_x())) {
    throw_damaged("a dataset has no grid");
  }
  dataset.geometry = {grid.crs(),
                      grid.geographic(),
                      grid.unit_metres(),
                      {grid.origin_x(), grid.origin_y()},
                      {grid.column_x(), grid.column_y()},
                      {grid.row_x(), grid.row_y()}};
  dataset.vertical_datum = grid.vertical_datum();
  return dataset;
}

}  // namespace terrace
