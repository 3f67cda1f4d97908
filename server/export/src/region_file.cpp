#include "terrace/export/region_file.hpp"

#include <cmath>
#include <mutex>

#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/describe/caveats.hpp"
#include "terrace/geodesy/place_resolution.hpp"
#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/terrain/delivery.hpp"
#include "terrace/terrain/sketched_region.hpp"
#include "terrace/writers/curve_file.hpp"
#include "terrace/writers/mesh_file.hpp"
#include "terrace/writers/raster_file.hpp"

namespace terrace::inline exports {
namespace {

// Stops at the first tile too many, so that a refusal costs no more than a file.
std::size_t count_vertices(const Delivery& delivery) {
  std::size_t vertices = 0;
  for (std::size_t i = 0; i < delivery.streams.size(); ++i) {
    const StreamId& id = delivery.plan.streams[i].target.id;
    if (id.kind != StreamKind::kMesh) continue;
    vertices += decode_mesh(id.tile, id.footprint, delivery.bytes(i)).vertices.size();
    if (vertices > limits::kMaxRegionFileVertices) {
      throw Error(Fault::kTooLarge,
                  "the mesh has over " + std::to_string(limits::kMaxRegionFileVertices) +
                      " vertices; raise max_error, narrow bbox, or use 'terrace get'");
    }
  }
  return vertices;
}

// A large file takes hundreds of megabytes to make, which every worker must not take at once.
std::unique_lock<std::mutex> turn_if_large(std::int64_t samples, std::size_t vertices) {
  static std::mutex turn;
  const bool large = samples > limits::kMaxRegionFileSamples / limits::kLargeRegionFileDivisor ||
                     vertices > limits::kMaxRegionFileVertices / limits::kLargeRegionFileDivisor;
  return large ? std::unique_lock(turn) : std::unique_lock<std::mutex>();
}

// A mesh's heights between its vertices have more digits than the source's, which do not compress.
// They are rounded to a power of two, and never more coarsely than the source, which would make
// terraces. Returns the new error.
Metres round_as_the_source(HeightField& field, Step precision, Metres error, Metres tolerance) {
  const double step = std::exp2(std::floor(std::log2(to_metres(precision.ticks()).value)));
  if (error.value == 0 || error.value + step / 2 > to_metres(tolerance_in_ticks(tolerance)).value)
    return error;
  field.read = [step, read = field.read](const Window& part, std::span<double> metres) {
    read(part, metres);
    for (double& height : metres) height = std::round(height / step) * step;
  };
  return {error.value + step / 2};
}

Export file_of(const Terrain& terrain, const OutputFormat& format, const Place& place,
               Metres tolerance) {
  const DatasetInfo& dataset = terrain.dataset();
  const GridGeometry grid = at_longitudes_of(place, dataset.geometry, terrain.region().frame());
  if (format.is_mesh()) {
    const BoundedMesh made = terrain.mesh();
    return {mesh_bytes(format, made.mesh, grid), made.max_error};
  }
  Metres error = terrain.max_error().value();
  if (format.is_curves()) return {curve_bytes(format, sketch_of(terrain).features(), grid), error};
  HeightField field = terrain.raster();
  field.geometry.origin = grid.origin;
  if (format.extension == "tif")
    error = round_as_the_source(field, dataset.precision, error, tolerance);
  return {raster_bytes(format, field,
                       {dataset.precision, dataset.vertical_datum, error, 1, dataset.revision}),
          error};
}

}  // namespace

Export region_file(TileSource& source, const OutputFormat& format, const Place& place,
                   std::optional<Metres> tolerance, const AnswerOptions& options) {
  const DatasetInfo& dataset = source.dataset();
  const std::int64_t samples =
      format.is_mesh() || format.is_curves() ? 0 : raster_samples(source, {place});
  if (samples > limits::kMaxRegionFileSamples) {
    throw Error(Fault::kTooLarge, "the region has over " +
                                      std::to_string(limits::kMaxRegionFileSamples) +
                                      " samples; narrow bbox, or use 'terrace get'");
  }
  // Mesh streams are stored, so even a raster is quickest to make from them. Facets show in
  // slopes more than the grid stream's errors do, so heights take only half of the tolerance.
  const Metres asked = tolerance.value_or(Metres{0});
  Request request{place, MaxError{{format.extension == "tif" ? asked.value / 2 : asked.value}},
                  format.is_curves() ? Via::kSketch : Via::kMesh};
  if (format.is_curves() && !tolerance) request.quality = AutoQuality{};
  Answer answer = answer_query(source, {dataset.name, request}, options);
  Delivery delivery{std::move(answer.plan), std::move(answer.bytes)};
  const auto turn = turn_if_large(samples, format.is_mesh() ? count_vertices(delivery) : 0);
  const Terrain terrain = terrain_of(std::move(delivery), nullptr, on_threads(options.threads));
  Export file = file_of(terrain, format, place, asked);
  request.quality = tolerance ? Quality(MaxError{*tolerance}) : AutoQuality{};
  file.caveats = caveats_of(request, terrain,
                            {file.max_error, format.has<RasterWriter>(), format.in_crs_units});
  return file;
}

}  // namespace terrace::inline exports
