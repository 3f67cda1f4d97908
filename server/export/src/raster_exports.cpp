#include <cmath>
#include <iomanip>
#include <ranges>
#include <sstream>

#include "terrace/core/error.hpp"
#include "terrace/export/dataset_raster.hpp"
#include "terrace/export/static_export.hpp"
#include "terrace/files/pending_file.hpp"
#include "terrace/geodesy/crs_transform.hpp"
#include "terrace/geodesy/vertical_datum.hpp"
#include "terrace/writers/copied_raster.hpp"
#include "web_map_extent.hpp"

namespace terrace::inline exports {
namespace {

constexpr const char* kDtedDatum = "EGM96";

// Posts lie on a cell's edges, and its columns thin out towards the poles.
PlacedGrid dted_grid(int west, int south, int intervals) {
  const int from_equator = south < 0 ? -south - 1 : south;
  const int thinning = from_equator >= 80   ? 6
                       : from_equator >= 75 ? 4
                       : from_equator >= 70 ? 3
                       : from_equator >= 50 ? 2
                                            : 1;
  return {{.crs = std::string(kWgs84),
           .geographic = true,
           .origin = {1.0 * west, south + 1.0},
           .column = {1.0 * thinning / intervals, 0},
           .row = {0, -1.0 / intervals}},
          {0, 0, intervals / thinning + 1, intervals + 1}};
}

// As ATAK reads them, such as w117/n34.dt2.
std::string dted_name(int west, int south, int level) {
  std::ostringstream name;
  name << std::setfill('0') << (west < 0 ? 'w' : 'e') << std::setw(3) << std::abs(west) << '/'
       << (south < 0 ? 's' : 'n') << std::setw(2) << std::abs(south) << ".dt" << level;
  return name.str();
}

void shift_to_sea_level(const VerticalShift& shift, const PlacedGrid& grid,
                        std::span<double> metres) {
  for (std::int64_t y = 0; y < grid.window.y1; ++y) {
    std::vector<LonLat> places;
    for (std::int64_t x = 0; x < grid.window.x1; ++x) {
      const MapPoint place = grid.geometry.to_map({static_cast<double>(x), static_cast<double>(y)});
      places.push_back({place.x, place.y});
    }
    shift.apply(places, metres.subspan(y * grid.window.x1, places.size()));
  }
}

Exported export_dted(const TileSource& source, const std::filesystem::path& target,
                     const ExportOptions& options, int level) {
  const std::string& datum = source.dataset().vertical_datum;
  Exported exported;
  std::optional<VerticalShift> shift;
  if (datum == kEllipsoid) {
    shift.emplace(datum, kDtedDatum);
  } else if (datum != kDtedDatum) {
    exported.caveats = {
        "DTED is above sea level, and these heights are taken to be so; their datum is " +
        (datum.empty() ? "unknown" : datum)};
  }
  std::vector<std::pair<int, int>> cells;
  for (const WebMapExtent extent(source.dataset()); const DegreeBox& box : extent.boxes()) {
    for (auto west = static_cast<int>(std::floor(box.west)); west < box.east; ++west) {
      for (auto south = static_cast<int>(std::floor(box.south)); south < box.north; ++south)
        cells.emplace_back(west, south);
    }
  }
  const PendingFolder folder(target);
  std::size_t written = 0;
  for (std::size_t i = 0; i < cells.size(); ++i) {
    options.progress(static_cast<double>(i) / static_cast<double>(cells.size()));
    const auto [west, south] = cells[i];
    const PlacedGrid grid = dted_grid(west, south, level == 1 ? 1200 : 3600);
    std::vector<double> metres =
        values_in(field_on(source, grid, Interpolation::kBilinear), grid.window);
    // The posts on a cell's edge are its neighbour's too, and are no reason for a file.
    const auto is_inner_ground = [&](std::int64_t at) {
      return !std::isnan(metres[at]) &&
             Window{1, 1, grid.window.x1 - 1, grid.window.y1 - 1}.contains(
                 SamplePos{at % grid.window.x1, at / grid.window.x1});
    };
    if (std::ranges::none_of(std::views::iota(std::int64_t{0}, grid.window.area()),
                             is_inner_ground))
      continue;
    if (shift) shift_to_sea_level(*shift, grid, metres);
    write_dted(folder.place(dted_name(west, south, level)), field_of(grid, metres));
    ++written;
  }
  if (written == 0)
    throw Error(Fault::kBadRequest, "the dataset lies between DTED's posts; choose a finer format");
  folder.commit();
  exported.contents = std::to_string(written) + (written == 1 ? " cell" : " cells") +
                      " of DTED level " + std::to_string(level) + ", in whole metres";
  return exported;
}

}  // namespace

Exported export_cog(WebSource& source, const std::filesystem::path& target,
                    const ExportOptions& options) {
  RasterPyramid pyramid(source.own.stored_dataset(), WholeDataset{}, options.level);
  pyramid.facts.threads = options.threads;
  std::vector<HeightField> levels;
  levels.reserve(pyramid.grids.size());
  for (std::size_t i = 0; i < pyramid.grids.size(); ++i)
    levels.push_back(pyramid.field(source.own, i));
  write_cog(target, levels, pyramid.facts, options.progress);
  const Window& window = levels.front().window;
  return {std::to_string(window.width()) + " x " + std::to_string(window.height()) +
              " samples, and " + std::to_string(levels.size() - 1) + " overviews",
          pyramid.caveats};
}

Exported export_dted1(WebSource& source, const std::filesystem::path& target,
                      const ExportOptions& options) {
  return export_dted(source.own, target, options, 1);
}

Exported export_dted2(WebSource& source, const std::filesystem::path& target,
                      const ExportOptions& options) {
  return export_dted(source.own, target, options, 2);
}

}  // namespace terrace::inline exports
