#include "output.hpp"

#include <iostream>

#include "sketch_output.hpp"
#include "terrace/command/terminal.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/describe/dataset_json.hpp"
#include "terrace/writers/mesh_file.hpp"
#include "terrace/writers/output_formats.hpp"
#include "terrace/writers/raster_file.hpp"

namespace terrace::inline client_cli {

void write_output(const RequestFlags& flags, const Terrain& terrain, std::uint64_t bytes) {
  const DatasetInfo& dataset = terrain.dataset();
  Metres error = terrain.max_error().value_or(to_metres(limits::kMaxError));
  Json size;
  std::string size_text;
  const bool sketch = flags.via == Via::kSketch || format_of(flags.output).is_curves();
  if (sketch && shows_curves(flags.output)) {
    const std::size_t features = write_sketch(flags.output, terrain, error);
    size = {{"features", features}};
    size_text = std::to_string(features) + " curves and points, whose surface is";
  } else if (format_of(flags.output).is_mesh()) {
    const auto [mesh, bound] = sketch ? BoundedMesh{filled_mesh(terrain), error} : terrain.mesh();
    write_mesh(flags.output, mesh, dataset.geometry);
    error = bound;
    size = {{"vertices", mesh.vertices.size()}, {"triangles", mesh.triangles.size()}};
    size_text = std::to_string(mesh.triangles.size()) + " triangles";
  } else {
    const HeightField raster = sketch ? filled_raster(terrain) : terrain.raster();
    write_raster(flags.output, raster,
                 {dataset.precision, dataset.vertical_datum, error, flags.threads});
    size = {{"width", raster.window.width()}, {"height", raster.window.height()}};
    size_text = std::to_string(raster.window.width()) + " x " +
                std::to_string(raster.window.height()) + " samples";
  }
  if (flags.json) {
    Json line{{"bytes", bytes}, {"max_error", error.value}, {"revision", dataset.revision}};
    line.update(size);
    std::cout << to_line(line);
  } else {
    std::cout << printable(flags.output.string()) << ": " << size_text << " within "
              << decimal(error.value) << " m, from " << bytes_text(bytes) << " (revision "
              << dataset.revision << ")";
  }
  std::cout << '\n' << std::flush;
  const auto* asked = flags.quality ? std::get_if<MaxError>(&*flags.quality) : nullptr;
  if (!terrain.exact_voids()) {
    std::cerr << "note: the voids' outlines are rough, so some real ground near them is left out "
                 "too; fetch more to get it\n";
  }
  if (!terrain.complete()) {
    std::cerr << "note: not all of the answer arrived, so this is the best at hand; ask again to "
                 "carry on\n";
  } else if (asked != nullptr && asked->metres < error) {
    std::cerr << "note: these are the stored heights, which import moved by up to "
              << decimal(error.value)
              << " m; for less, import with a finer --precision and no --lossy\n";
  }
}

}  // namespace terrace::inline client_cli
