// Repeats Table 1 of Gerstner's "Multiresolution visualization and compression of global
// topographic data" on ETOPO5, as `import --indicator l1 --lossy THRESHOLD` stores it.
// It fails if a sample is past its bound, or the lossless store is not below his bytes a vertex.

#include <cmath>
#include <cstdio>
#include <exception>

#include "terrace/core/parallel_for.hpp"
#include "terrace/ingest/ingest.hpp"
#include "terrace/quadtree/lattice.hpp"
#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/rasters/mosaic.hpp"
#include "terrace/testing/files.hpp"

namespace terrace {
namespace {

constexpr const char* kEtopo5 = "/usr/share/ferret-vis/data/etopo5.cdf";
constexpr double kGerstnerBytesPerVertex = 2.25;

struct TableRow {
  double vertices = 0;
  double stream_bytes = 0;   // the level-0 mesh streams
  double file_bytes = 0;     // the whole store
  double decoded_bytes = 0;  // the level-0 patches
  double error_sum = 0;
  double height_sum = 0;
  double largest_error = 0;
};

void add_tile(const Mosaic& mosaic, TileKey key, ByteView stream, TableRow& row) {
  const Patch patch = decode_mesh(key, {}, stream);
  row.stream_bytes += static_cast<double>(stream.size());
  row.decoded_bytes += static_cast<double>(patch.vertices.size() * sizeof(PatchVertex));
  const Window owned = key.owned().clipped(mosaic.extent());
  for (const PatchVertex& v : patch.vertices) {
    row.vertices += owned.contains(key.position(v.x, v.y)) ? 1 : 0;
  }
  const Lattice surface = lattice_of(patch);
  std::vector<double> metres(kTileVertices);
  mosaic.read(key.samples(), metres);
  for (int i = 0; i < kTileVertices; ++i) {
    if (!owned.contains(key.position(i % kTileSide, i / kTileSide))) continue;
    const double error = std::abs(to_metres(surface.heights[i]).value - metres[i]);
    row.error_sum += error;
    row.height_sum += std::abs(metres[i]);
    row.largest_error = std::max(row.largest_error, error);
  }
}

TableRow measure_row(const Mosaic& mosaic, int threshold) {
  const testing::TempFolder folder;
  TableRow row;
  {
    const auto store = open_store(folder / "store.db");
    const auto transaction = store->begin();
    DatasetInfo dataset = new_dataset("earth", mosaic.geometry(), "");
    dataset.mesh = {.indicator = Indicator::kL1, .lossy = threshold * kTicksPerMetre};
    const SampleSource source{mosaic.parts(), std::bind_front(&Mosaic::read, &mosaic)};
    dataset = ingest(*transaction, dataset, source, {.threads = available_cores()}).dataset;
    for (const TileKey key : tiles_owning(dataset.extent, 0)) {
      add_tile(mosaic, key,
               transaction->require(dataset, StoredKey::of(key, 0), TilePart::kMesh).bytes, row);
    }
    transaction->commit();
  }
  for (const auto& file : std::filesystem::directory_iterator(folder.path())) {
    row.file_bytes += static_cast<double>(file.file_size());
  }
  return row;
}

bool print_table() {
  const Mosaic mosaic = std::move(Mosaic::by_level({kEtopo5}, {}, std::nullopt).front());
  std::puts(
      "| threshold, m | vertices | store, bytes | a vertex | streams, bytes | a vertex | "
      "decoded, bytes | relative L1 error | largest error, m |\n"
      "| ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: |");
  bool passed = true;
  for (const int threshold : {0, 2, 8, 32, 128, 512, 2048, 8192, 32768}) {
    const TableRow row = measure_row(mosaic, threshold);
    std::printf("| %d | %.0f | %.0f | %.2f | %.0f | %.2f | %.0f | %.3f%% | %.1f |\n", threshold,
                row.vertices, row.file_bytes, row.file_bytes / row.vertices, row.stream_bytes,
                row.stream_bytes / row.vertices, row.decoded_bytes,
                100 * row.error_sum / row.height_sum, row.largest_error);
    std::fflush(stdout);
    passed &= row.largest_error <= threshold;
    passed &= threshold > 0 || row.file_bytes < kGerstnerBytesPerVertex * row.vertices;
  }
  return passed;
}

}  // namespace
}  // namespace terrace

int main() {
  try {
    return terrace::print_table() ? 0 : 1;
  } catch (const std::exception& failure) {
    std::fprintf(stderr, "gerstner_table: %s\n", failure.what());
    return 1;
  }
}
