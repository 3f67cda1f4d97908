#include "output.hpp"

#include <iostream>

#include "sketch_output.hpp"
#include "terrace/command/terminal.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/describe/caveats.hpp"
#include "terrace/describe/dataset_json.hpp"
#include "terrace/flags/client_flags.hpp"
#include "terrace/geodesy/place_resolution.hpp"
#include "terrace/sdk/storage.hpp"
#include "terrace/writers/mesh_file.hpp"
#include "terrace/writers/output_formats.hpp"
#include "terrace/writers/raster_file.hpp"

namespace terrace::inline client_cli {

void print_result(bool json, Json line, const std::string& text,
                  const std::vector<std::string>& notes) {
  std::vector<std::string> all = take_notices();
  all.insert(all.end(), notes.begin(), notes.end());
  if (!all.empty()) line["notes"] = all;
  std::cout << (json ? to_line(line) : text) << '\n' << std::flush;
  std::ranges::for_each(notes, print_note);
}

void print_estimate(const Estimate& estimate, bool json) {
  print_result(json,
               {{"bytes", estimate.bytes},
                {"max_error", estimate.max_error.value},
                {"revision", estimate.revision}},
               "would fetch " + std::to_string(estimate.bytes) + " bytes, for an error within " +
                   decimal(estimate.max_error.value) + " m (revision " +
                   std::to_string(estimate.revision) + ")",
               {});
}

FetchOptions watched_fetch(const Client& client, ProgressBar& bar) {
  FetchOptions options{.stop = stop_on_signal()};
  if (!bar.visible()) return options;
  bar.show(0, "waiting for the server");
  options.progress = [&](const Progress& progress) {
    const std::optional<Metres> error = progress.terrain.max_error();
    bar.show(progress.share, bytes_text(client.bytes_received()) +
                                 (error ? ", within " + decimal(error->value) + " m" : "") +
                                 (progress.connected ? "" : ", reconnecting"));
  };
  return options;
}

void write_output(const RequestFlags& flags, const Request& request, const Terrain& terrain,
                  BytesMoved bytes, bool drawn_here) {
  const DatasetInfo& dataset = terrain.dataset();
  Metres error = terrain.max_error().value_or(to_metres(limits::kMaxError));
  const OutputFormat& format = format_of(flags.output);
  const GridGeometry grid =
      at_longitudes_of(request.place, dataset.geometry, terrain.region().frame());
  Json size;
  std::string size_text;
  const Window frame = terrain.region().frame();
  std::optional<BoundedSketch> sketch;
  if (request.via == Via::kSketch) {
    sketch = drawn_here ? sketch_from_heights(terrain, request.quality)
                        : BoundedSketch{sketch_of(terrain), error};
    error = sketch->max_error;
  }
  if (sketch && shows_curves(flags.output)) {
    const std::size_t features = write_sketch(flags.output, *sketch, grid, frame);
    size = {{"features", features}};
    size_text = std::to_string(features) + " curves and points, whose surface is";
  } else if (format.is_mesh()) {
    const auto [mesh, bound] =
        sketch ? BoundedMesh{filled_mesh(sketch->region), error} : terrain.mesh();
    write_mesh(flags.output, mesh, grid);
    error = bound;
    size = {{"vertices", mesh.vertices.size()}, {"triangles", mesh.triangles.size()}};
    size_text = std::to_string(mesh.triangles.size()) + " triangles";
  } else {
    HeightField raster = sketch ? filled_raster(sketch->region, grid, frame) : terrain.raster();
    raster.geometry.origin = grid.origin;
    write_raster(
        flags.output, raster,
        {dataset.precision, dataset.vertical_datum, error, flags.threads, dataset.revision});
    size = {{"width", raster.window.width()}, {"height", raster.window.height()}};
    size_text = std::to_string(raster.window.width()) + " x " +
                std::to_string(raster.window.height()) + " samples";
  }
  Json line{{"bytes", bytes.received},
            {"bytes_sent", bytes.sent},
            {"max_error", error.value},
            {"revision", dataset.revision}};
  if (terrain.revisions().size() > 1) line["revisions"] = terrain.revisions();
  line.update(size);
  const std::string origin = is_pack(flags.url) ? "the pack" : bytes_text(bytes.received);
  print_result(
      flags.json, line,
      printable(flags.output.string()) + ": " + size_text + " within " + decimal(error.value) +
          " m, from " + origin + " (revision " + std::to_string(dataset.revision) + ")" +
          (bytes.sent > 0 ? "; sent " + bytes_text(bytes.sent) : ""),
      caveats_of(request, terrain, {error, format.has<RasterWriter>(), format.in_crs_units}));
}

}  // namespace terrace::inline client_cli
