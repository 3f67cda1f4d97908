#include "terrace/export/region_file.hpp"

#include <cmath>
#include <mutex>

#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/terrain/delivery.hpp"
#include "terrace/terrain/sketched_region.hpp"
#include "terrace/writers/curve_file.hpp"
#include "terrace/writers/mesh_file.hpp"
#include "terrace/writers/raster_file.hpp"

namespace terrace::inline exports {
namespace {

// Metres. Coarser steps would save little, and flatten whole hills.
constexpr double kMostRounding = 16;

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

// A mesh's heights between its vertices have more digits than the source's, and would make a
// larger file. So what is left of the tolerance goes on rounding them, to a power of two.
Export rounded_geotiff(const Terrain& terrain, Metres tolerance) {
  const DatasetInfo& dataset = terrain.dataset();
  Metres error = terrain.max_error().value();
  HeightField field = terrain.raster();
  const double spare =
      std::min(to_metres(tolerance_in_ticks(tolerance)).value - error.value, kMostRounding);
  const double step = spare > 0 ? std::exp2(std::floor(std::log2(2 * spare))) : 0;
  if (step >= to_metres(dataset.precision.ticks()).value) {
    error.value += step / 2;
    field.read = [step, read = field.read](const Window& part, std::span<double> metres) {
      read(part, metres);
      for (double& height : metres) height = std::round(height / step) * step;
    };
  }
  return {
      raster_bytes(format_of(".tif"), field, {dataset.precision, dataset.vertical_datum, error}),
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
  // Mesh streams are stored, so even a raster is quickest to make from them.
  const Metres asked = tolerance.value_or(Metres{0});
  Request request{place, MaxError{{format.extension == "tif" ? asked.value / 2 : asked.value}},
                  format.is_curves() ? Via::kSketch : Via::kMesh};
  if (format.is_curves() && !tolerance) request.quality = AutoQuality{};
  Answer answer = answer_query(source, {dataset.name, request}, options);
  Delivery delivery{std::move(answer.plan), std::move(answer.bytes)};
  const auto turn = turn_if_large(samples, format.is_mesh() ? count_vertices(delivery) : 0);
  const Terrain terrain = terrain_of(std::move(delivery), nullptr, on_threads(options.threads));
  if (format.extension == "tif") return rounded_geotiff(terrain, asked);
  if (format.is_mesh()) {
    const BoundedMesh made = terrain.mesh();
    return {mesh_bytes(format, made.mesh, terrain.dataset().geometry), made.max_error};
  }
  const Metres error = terrain.max_error().value();
  if (format.is_curves())
    return {curve_bytes(format, sketch_of(terrain).features(), terrain.dataset().geometry), error};
  return {
      raster_bytes(format, terrain.raster(), {dataset.precision, dataset.vertical_datum, error}),
      error};
}

}  // namespace terrace::inline exports
