#include "terrace/export/region_file.hpp"

#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/formats/curve_file.hpp"
#include "terrace/formats/mesh_file.hpp"
#include "terrace/formats/raster_file.hpp"
#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/terrain/delivery.hpp"
#include "terrace/terrain/sketched_region.hpp"

namespace terrace {
namespace {

// Stops at the first tile too many, so that a refusal costs no more than a file.
void check_vertices(const Delivery& delivery) {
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
}

}  // namespace

Export region_file(TileSource& source, FileKind kind, const Place& place,
                   std::optional<Metres> tolerance, const AnswerOptions& options) {
  const DatasetInfo& dataset = source.dataset();
  if (!is_mesh(kind) && !is_curves(kind) &&
      raster_samples(source, {place}) > limits::kMaxRegionFileSamples) {
    throw Error(Fault::kTooLarge, "the region has over " +
                                      std::to_string(limits::kMaxRegionFileSamples) +
                                      " samples; narrow bbox, or use 'terrace get'");
  }
  // Mesh streams are stored, so even a raster is quickest to make from them.
  Request request{place, MaxError{tolerance.value_or(Metres{0})},
                  is_curves(kind) ? Via::kSketch : Via::kMesh};
  if (is_curves(kind) && !tolerance) request.quality = AutoQuality{};
  Answer answer = answer_query(source, {dataset.name, request}, options);
  Delivery delivery{std::move(answer.plan), std::move(answer.bytes)};
  if (is_mesh(kind)) check_vertices(delivery);
  const Terrain terrain = terrain_of(std::move(delivery));
  if (is_mesh(kind)) {
    const BoundedMesh made = terrain.mesh();
    return {mesh_bytes(kind, made.mesh, terrain.dataset().geometry), made.max_error};
  }
  const Metres error = terrain.max_error().value();
  if (is_curves(kind))
    return {curve_bytes(kind, sketch_of(terrain).features(), terrain.dataset().geometry), error};
  return {raster_bytes(kind, terrain.raster(), {dataset.precision, dataset.vertical_datum, error}),
          error};
}

}  // namespace terrace
