#include "output.hpp"

#include <iostream>

#include "sketch_output.hpp"
#include "terrace/command/terminal.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/describe/caveats.hpp"
#include "terrace/describe/dataset_json.hpp"
#include "terrace/geodesy/place_resolution.hpp"
#include "terrace/writers/mesh_file.hpp"
#include "terrace/writers/output_formats.hpp"
#include "terrace/writers/raster_file.hpp"

namespace terrace::inline client_cli {

void write_output(const RequestFlags& flags, const Request& request, const Terrain& terrain,
                  std::uint64_t bytes) {
  const DatasetInfo& dataset = terrain.dataset();
  Metres error = terrain.max_error().value_or(to_metres(limits::kMaxError));
  const OutputFormat& format = format_of(flags.output);
  const GridGeometry grid =
      at_longitudes_of(request.place, dataset.geometry, terrain.region().frame());
  Json size;
  std::string size_text;
  const bool sketch = flags.via == Via::kSketch || format.is_curves();
  if (sketch && shows_curves(flags.output)) {
    const std::size_t features = write_sketch(flags.output, terrain, grid, error);
    size = {{"features", features}};
    size_text = std::to_string(features) + " curves and points, whose surface is";
  } else if (format.is_mesh()) {
    const auto [mesh, bound] = sketch ? BoundedMesh{filled_mesh(terrain), error} : terrain.mesh();
    write_mesh(flags.output, mesh, grid);
    error = bound;
    size = {{"vertices", mesh.vertices.size()}, {"triangles", mesh.triangles.size()}};
    size_text = std::to_string(mesh.triangles.size()) + " triangles";
  } else {
    HeightField raster = sketch ? filled_raster(terrain) : terrain.raster();
    raster.geometry.origin = grid.origin;
    write_raster(
        flags.output, raster,
        {dataset.precision, dataset.vertical_datum, error, flags.threads, dataset.revision});
    size = {{"width", raster.window.width()}, {"height", raster.window.height()}};
    size_text = std::to_string(raster.window.width()) + " x " +
                std::to_string(raster.window.height()) + " samples";
  }
  const std::vector<std::string> caveats =
      caveats_of(request, terrain, {error, format.has<RasterWriter>(), format.in_crs_units});
  if (flags.json) {
    Json line{{"bytes", bytes}, {"max_error", error.value}, {"revision", dataset.revision}};
    line.update(size);
    if (!caveats.empty()) line["notes"] = caveats;
    std::cout << to_line(line);
  } else {
    std::cout << printable(flags.output.string()) << ": " << size_text << " within "
              << decimal(error.value) << " m, from " << bytes_text(bytes) << " (revision "
              << dataset.revision << ")";
  }
  std::cout << '\n' << std::flush;
  std::ranges::for_each(caveats, print_note);
}

}  // namespace terrace::inline client_cli
