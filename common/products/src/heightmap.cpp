#include "heightmap.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "terrace/core/error.hpp"
#include "terrace/core/round_numbers.hpp"
#include "terrace/geodesy/projector.hpp"
#include "terrace/products/resampling.hpp"
#include "terrace/writers/heightmap_file.hpp"
#include "void_filling.hpp"

namespace terrace::inline products {
namespace {

constexpr double kHighestValue = 65535;

// With north up and no cells yet, and its origin at the middle of the square.
GridGeometry metric_grid(const PlacedGrid& source, const std::optional<LonLat>& centre,
                         const Shaping& shaping) {
  const GridGeometry& own = source.geometry;
  if (own.local() && shaping.crs)
    throw Error(Fault::kBadRequest, "the dataset's grid is tied to no place; leave out the CRS");
  GridGeometry grid = own;
  grid.origin = own.to_map(centre_of(source.window));
  if (own.local()) return grid;
  const LonLat middle =
      centre.value_or(Projector(own).to_lon_lat(centre_of(source.window)).value_or(LonLat()));
  if (shaping.crs || !is_true_to_scale(source))
    grid = grid_in_crs(shaping.crs.value_or("local"), middle);
  if (grid.geographic)
    throw Error(Fault::kBadRequest,
                "a heightmap's cells are in metres; give a projected CRS, or none");
  if (centre || grid.crs != own.crs)
    grid.origin = grid.to_map(Projector(grid).to_grid(middle).value_or(GridPoint{NAN, NAN}));
  return grid;
}

PlacedGrid square_of(GridGeometry grid, double metres, int side) {
  const double cell = metres / (side - 1) / grid.unit_metres;
  const double half = cell * (side - 1) / 2;
  grid.origin = {grid.origin.x - half, grid.origin.y + half};
  grid.column = {cell, 0};
  grid.row = {0, -cell};
  return {std::move(grid), {0, 0, side, side}};
}

// The side in metres of the largest square that stays between the source's outermost samples.
double largest_square(const PlacedGrid& source, const GridGeometry& grid) {
  constexpr int kNodes = 9;
  const Window& window = source.window;
  const auto fits = [&](double metres) {
    return std::ranges::all_of(
        locate_samples(square_of(grid, metres, kNodes), source), [&](GridPoint at) {
          const GridPoint middle = centre_of(window);
          return 2 * std::abs(at.x - middle.x) <= static_cast<double>(window.width() - 1) + 1e-6 &&
                 2 * std::abs(at.y - middle.y) <= static_cast<double>(window.height() - 1) + 1e-6;
        });
  };
  const MapPoint cell = cell_size_of(source);
  double low = 0;
  double high =
      4 * std::max(cell.x, cell.y) * static_cast<double>(std::min(window.width(), window.height()));
  for (int step = 0; step < 48; ++step) (fits((low + high) / 2) ? low : high) = (low + high) / 2;
  return std::floor(low * 1000 + 1e-6) / 1000;
}

void report_engines(int side, double metres, double lowest, double range, ProductFile& file) {
  const double cell = metres / (side - 1);
  const double step = range / kHighestValue;
  // Unreal counts centimetres, from the value 32768, in 128ths of its Z scale.
  const std::array unreal{100 * cell, 100 * 128 * step, 100 * (lowest + 32768 * step)};
  file.size.update(
      {{"width", side},
       {"height", side},
       {"cell_m", cell},
       {"scale", step},
       {"offset", lowest},
       {"unreal", {{"scale", {unreal[0], unreal[0], unreal[1]}}, {"location_z", unreal[2]}}},
       {"unity", {{"size", {metres, range, metres}}, {"position_y", lowest}}},
       {"gazebo", {{"size", {metres, metres, range}}, {"pos", {0, 0, lowest}}}}});
  const auto text = [](double value) { return rounded_text(value, 5); };
  file.size_text = std::to_string(side) + " x " + std::to_string(side) + " heights, " +
                   length_text(cell) + " apart,";
  file.summary = "Unreal  scale X and Y " + text(unreal[0]) + ", scale Z " + text(unreal[1]) +
                 ", location Z " + text(unreal[2]) + "\nUnity   width and length " + text(metres) +
                 ", height " + text(range) + ", position Y " + text(lowest) +
                 ", Flip Vertically on" + "\nGazebo  <size>" + text(metres) + " " + text(metres) +
                 " " + text(range) + "</size> <pos>0 0 " + text(lowest) + "</pos>";
  constexpr std::array kUnrealSides{127, 253, 505, 1009, 2017, 4033, 8129};
  if (!std::has_single_bit(static_cast<unsigned>(side - 1)) &&
      std::ranges::count(kUnrealSides, side) == 0)
    file.notes.emplace_back(
        "no engine takes this side as it is; Unity and Gazebo want one such as 513 or 1025, and "
        "Unreal 505, 1009, 2017, 4033 or 8129");
}

}  // namespace

void put_heightmap(const Terrain& terrain, const HeightField& heights, const Place& place,
                   const Shaping& shaping, const ProductTarget& target, ProductFile& file) {
  const int side = shaping.heightmap.value();
  if (std::int64_t{side} * side > target.most_cells)
    throw Error(Fault::kTooLarge, "the heightmap has over " + std::to_string(target.most_cells) +
                                      " cells; use 'terrace get'");
  target.make_room(std::int64_t{side} * side);
  const auto* around = std::get_if<Corridor>(&place);
  if (around != nullptr && (around->track.size() != 1 || around->track[0].size() != 1))
    throw Error(Fault::kBadRequest,
                "a heightmap is a square, and a track's corridor is not; give a box, or a place "
                "and a radius");
  const PlacedGrid source{heights.geometry, heights.window};
  const GridGeometry grid = metric_grid(
      source, around != nullptr ? std::optional(around->track[0][0]) : std::nullopt, shaping);
  const double room = largest_square(source, grid);
  const double metres = shaping.resolution  ? shaping.resolution->value * (side - 1)
                        : around != nullptr ? 2 * around->within.value
                                            : room;
  if (metres > room + 1e-3 || metres <= 0) {
    throw Error(Fault::kBadRequest, "the region has room for a square of " + length_text(room) +
                                        ", and this needs " + length_text(metres) +
                                        "; ask for a smaller square, or a larger region");
  }
  const MapPoint cell = cell_size_of(source);
  if (around == nullptr &&
      metres * metres < 0.8 * cell.x * cell.y * static_cast<double>(source.window.area()))
    file.notes.push_back("the heightmap is the square of " + length_text(metres) +
                         " in the middle of the region");

  const FilledVoids filled = fill_voids_of(terrain, heights);
  if (filled.count > 0)
    file.notes.push_back("an engine needs every height, so " + std::to_string(filled.count) +
                         " void samples of the region are filled in, and no bound holds there");
  const PlacedGrid square = square_of(grid, metres, side);
  const std::vector<double> found =
      values_in(resampled(filled.heights, square, Interpolation::kBilinear), square.window);
  if (std::ranges::any_of(found, [](double height) { return std::isnan(height); }))
    throw Error(
        Fault::kBadRequest,
        "some of the square has no ground, or none that is held; choose a region within the data");
  const auto [lowest, highest] = std::ranges::minmax(found);
  // Gazebo scales by the brightest pixel, so that must be the highest value.
  const double base = highest > lowest ? lowest : lowest - 1;
  const double step = (highest - base) / kHighestValue;
  std::vector<std::uint16_t> values(found.size());
  std::ranges::transform(found, values.begin(), [&](double height) {
    return static_cast<std::uint16_t>(std::lround((height - base) / step));
  });
  file.bytes = write_heightmap(target.path, target.format, side, values);
  file.max_error = to_metres(round_error_up((file.max_error.value + step / 2) * kTicksPerMetre));
  file.bound = "a height is " + decimal(base) + " + " + decimal(step) +
               " times its value, within " + decimal(file.max_error.value) +
               " m of the source interpolated bilinearly there";
  file.geotransform = geotransform_of({square.geometry, square.window});
  file.size.update({{"crs", square.geometry.crs}, {"geotransform", *file.geotransform}});
  report_engines(side, metres, base, highest - base, file);
}

}  // namespace terrace::inline products
