#include "terrace/export/region_file.hpp"

#include <cmath>
#include <mutex>

#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/core/parallel_for.hpp"
#include "terrace/describe/caveats.hpp"
#include "terrace/describe/dataset_text.hpp"
#include "terrace/geodesy/place_resolution.hpp"
#include "terrace/products/product_file.hpp"
#include "terrace/proto/stream_kinds.hpp"
#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/terrain/delivery.hpp"
#include "terrace/terrain/sketched_region.hpp"
#include "terrace/writers/curve_file.hpp"
#include "terrace/writers/raster_file.hpp"

namespace terrace::inline exports {
namespace {

// About what making a file takes, at its peak.
constexpr std::size_t kBytesPerCell = 16;
constexpr std::size_t kBytesPerVertex = 160;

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

// What is cheapest to make straight from the stored meshes.
Export plain_file_of(const Terrain& terrain, const OutputFormat& format, const Request& asked,
                     Metres tolerance, const Supervisor& supervisor) {
  const DatasetInfo& dataset = terrain.dataset();
  const GridGeometry grid =
      at_longitudes_of(asked.place, dataset.geometry, terrain.region().frame());
  Export file{{}, terrain.max_error().value()};
  if (format.is_curves()) {
    file.bytes = curve_bytes(format, sketch_of(terrain).features(), grid);
  } else {
    HeightField field = terrain.raster();
    field.geometry.origin = grid.origin;
    field.read = [&supervisor, read = field.read](const Window& part, std::span<double> metres) {
      supervisor.check_cancelled();
      read(part, metres);
    };
    file.max_error = round_as_the_source(field, dataset.precision, file.max_error, tolerance);
    file.bytes = raster_bytes(
        format, field,
        {dataset.precision, dataset.vertical_datum, file.max_error, 1, dataset.revision});
  }
  file.caveats = caveats_of(asked, terrain, {file.max_error, !format.is_curves()});
  return file;
}

Export export_of(ProductFile made) {
  Export file{std::move(made.bytes), made.max_error, std::move(made.notes)};
  if (!made.bound.empty()) file.headers["Terrace-Bound"] = made.bound;
  if (made.geotransform) {
    std::string& numbers = file.headers["Terrace-Geotransform"];
    for (const double number : *made.geotransform)
      numbers += (numbers.empty() ? "" : ",") + decimal(number);
  }
  return file;
}

}  // namespace

Export region_file(TileSource& source, const OutputFormat& format, const Place& place,
                   std::optional<Metres> tolerance, const Shaping& shaping, int threads) {
  const DatasetInfo& dataset = source.dataset();
  const bool sketch = format.is_curves() && shaping.plain();
  const bool plain_heights = format.extension == "tif" && shaping.plain();
  const Metres allowed = tolerance.value_or(Metres{0});
  const Request asked{place, tolerance ? Quality(MaxError{*tolerance}) : AutoQuality{},
                      sketch ? Via::kSketch : Via::kMesh};
  // Mesh streams are stored, so even a raster is quickest to make from them. Facets show in
  // slopes more than the grid stream's errors do, so heights take only half of the tolerance.
  Request request = request_for(
      shaping, format,
      {place, MaxError{{plain_heights ? allowed.value / 2 : allowed.value}}, asked.via, {}, true},
      &dataset);
  if (sketch) request.quality = asked.quality;
  const std::int64_t samples =
      shaping.plain() && !format.has<RasterWriter>() ? 0 : raster_samples(source, request);
  const std::int64_t most =
      format.is_mesh() ? limits::kMaxRegionFileVertices : limits::kMaxRegionFileSamples;
  if (samples > most) {
    throw Error(Fault::kTooLarge,
                "the region has over " + std::to_string(most) +
                    " samples; narrow bbox, give a resolution, open dem.tif, or use 'terrace get'");
  }

  Answer answer =
      answer_query(source,
                   {.dataset = dataset.name,
                    .request = request,
                    .reads = shaping.plain() ? std::vector<StreamKind>() : kinds_to_list()},
                   {threads});
  Delivery delivery{std::move(answer.plan), std::move(answer.bytes)};
  const Supervisor& supervisor = source.supervisor();
  const std::size_t vertices = format.is_mesh() ? count_vertices(delivery) : 0;
  const std::size_t other_bytes = delivery.plan.data_bytes + vertices * kBytesPerVertex;
  std::unique_lock<std::mutex> turn;
  const auto make_room = [&](std::int64_t cells) {
    if (!turn) turn = turn_if_large(cells, vertices);
    supervisor.check_cancelled();
    supervisor.hold(other_bytes + std::max(cells, samples) * kBytesPerCell);
  };
  make_room(samples);
  const Executor while_wanted = [&](std::size_t count, const auto& work) {
    parallel_for(count, threads, [&](std::size_t i) {
      supervisor.check_cancelled();
      work(i);
    });
  };
  const Terrain terrain = terrain_of(std::move(delivery), nullptr, while_wanted);
  Export file =
      sketch || plain_heights
          ? plain_file_of(terrain, format, asked, allowed, supervisor)
          : export_of(make_product(terrain, asked, shaping, {format, {}, 1, most, make_room}));
  const HeightField field =
      sketch ? HeightField{terrain.dataset().geometry, terrain.region().frame()} : terrain.raster();
  const MapPoint spacing = spacing_in_metres(field.geometry, field.window);
  file.headers["Terrace-Spacing"] = decimal(spacing.x) + "," + decimal(spacing.y);
  return file;
}

}  // namespace terrace::inline exports
