// Prints the length and checksum of every stream and surface that the codecs make of some files:
//   "LEVEL X Y NAME.mesh" and NAME.sketch are streams, and are decoded.
//   NAME.metres is a tile of doubles, with NaN at a void. It is encoded in every way, and decoded.

#include <cstring>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <sstream>

#include "../common/fill/mesh_heights.hpp"
#include "../common/seal/stacks.hpp"
#include "../common/sketch/analytic_reliefs.hpp"
#include "terrace/fill/surface_fill.hpp"
#include "terrace/quadtree/error_saturation.hpp"
#include "terrace/quadtree/lattice.hpp"
#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/quadtree/vertex_error.hpp"
#include "terrace/sketch/sketch_stream.hpp"

namespace terrace::testing {
namespace {

// Both processors are little-endian, so equal values have equal bytes.
template <class Value>
void print(const std::string& what, const std::vector<Value>& values) {
  const ByteView bytes(reinterpret_cast<const std::uint8_t*>(values.data()),
                       values.size() * sizeof(Value));
  std::cout << what << ": " << values.size() << ' ' << checksum(bytes) << '\n';
}

void decode_each_slice(const std::string& name, TileKey key, ByteView stream) {
  for (const Slice& slice : list_slices(stream)) {
    print(name + " mesh heights at byte " + std::to_string(slice.end),
          lattice_of(decode_mesh(key, {}, stream.first(slice.end))).heights);
  }
}

void decode_whole_sketch(const std::string& name, ByteView stream) {
  std::vector<double> heights;
  for (const auto& [sample, metres] : mesh_heights(fill_surface(decode_sketch(stream).curves)))
    heights.push_back(metres);
  print(name + " sketch heights", heights);
}

void code_mesh(const std::string& name, const GridSamples& grid, Ticks step) {
  MeshTile tile{{}, Step::from_metres(to_metres(step)), grid.heights};
  const auto errors = measure_errors(tile, grid.shape.wanted, 0);
  std::ranges::transform(errors, tile.rungs.begin(), rung_covering);
  saturate(tile.rungs);
  tile.errors = rung_errors_of(errors, tile.rungs, 0);
  const Bytes stream = encode_mesh(tile);
  print(name + " mesh bytes", stream);
  decode_each_slice(name, tile.key, stream);
}

void code_grid(const std::string& name, const GridSamples& grid) {
  for (const Ticks tolerance : {5 * kMetre, kMetre / 2, 0}) {
    const std::string within = name + " grid within " + std::to_string(tolerance);
    const SealedStream first = encode_sealed(grid, tolerance);
    print(within + ", version 1, stream bytes", first.prefix);
    print(within + ", version 1, seal bytes", first.seal.bytes);
    print(within + ", version 1, heights",
          decode_sealed(first.prefix, first.seal.bytes, grid.shape));
    for (const SealAim aim : {SealAim::kStaged, SealAim::kSmooth, SealAim::kDirect}) {
      const std::string aimed = within + ", aim " + std::to_string(static_cast<int>(aim));
      const Stack stack(seal_afresh(grid, {tolerance, aim}));
      print(aimed + ", stream bytes", stack.prefix);
      for (const Bytes& seal : stack.seals) print(aimed + ", seal bytes", seal);
      const std::vector<Ticks> heights = decode_grid(stack.view(), grid.shape);
      if (largest_error(grid, heights) > tolerance) throw std::runtime_error(aimed + " is not");
      print(aimed + ", heights", heights);
    }
  }
}

void code_terrain(const std::string& name, const std::vector<double>& metres) {
  const auto at = [&](SamplePos place) { return metres[place.y * kTileSide + place.x]; };
  const bool whole = std::ranges::none_of(metres, [](double z) { return z - std::floor(z) > 0; });
  const Ticks step = whole ? kMetre : kCentimetre;
  GridSamples grid = grid_of(kTileSide, kTileSide, step, [&](SamplePos place) {
    return std::isnan(at(place)) ? 0 : at(place);
  });
  for (const double height : metres) grid.shape.wanted.push_back(std::isnan(height) ? 0 : 1);
  code_mesh(name, grid, step);
  code_grid(name, grid);

  const int side = kTileCells / 2 + 1;
  const Relief relief = relief_from(side, side, [&](int x, int y) { return at({2 * x, 2 * y}); });
  const Bytes sketch = encode_sketch({{{0, 0, side, side}}, relief}, fill_surface, kMapSketchBytes);
  print(name + " sketch bytes", sketch);
  decode_whole_sketch(name, sketch);
}

void code_file(const std::filesystem::path& path) {
  std::ostringstream file;
  file << std::ifstream(path, std::ios::binary).rdbuf();
  const ByteView bytes = as_bytes(file.view());
  const std::string name = path.stem();
  if (path.extension() == ".mesh") {
    TileKey key;
    std::istringstream(name) >> key.level >> key.x >> key.y;
    decode_each_slice(name, key, bytes);
  } else if (path.extension() == ".sketch") {
    decode_whole_sketch(name, bytes);
  } else {
    std::vector<double> metres(kTileVertices);
    if (bytes.size() != metres.size() * sizeof(double))
      throw std::runtime_error(name + " is not one tile of doubles");
    std::memcpy(metres.data(), bytes.data(), bytes.size());
    code_terrain(name, metres);
  }
}

}  // namespace
}  // namespace terrace::testing

int main(int argc, char** argv) {
  for (const char* path : std::span(argv, argc).subspan(1)) terrace::testing::code_file(path);
}
