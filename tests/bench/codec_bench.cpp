// Times the codecs and LERC on the 4 x 4 whole tiles of an SRTM3 file, on one thread: the mesh
// at 5 m, and the grid at each tolerance. tests/bench/codecs runs it.

#include <Lerc_c_api.h>

#include <chrono>
#include <fstream>
#include <iostream>

#include "terrace/core/error.hpp"
#include "terrace/quadtree/error_saturation.hpp"
#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/quadtree/triangulation.hpp"
#include "terrace/quadtree/vertex_error.hpp"
#include "terrace/seal/sealing.hpp"

namespace terrace {
namespace {

constexpr int kFileSide = 1201;
constexpr int kTiles = 16;
constexpr int kDecodePasses = 40;
constexpr int kMetres = 5;
constexpr int kShortType = 2;  // in LERC's list of types

// One tile in every form.
struct Specimen {
  Specimen(const std::vector<char>& file, TileKey key) : mesh{key, Step::from_metres({1})} {
    for (int i = 0; i < kTileVertices; ++i) {
      const SamplePos at = key.position(i % kTileSide, i / kTileSide);
      const char* bytes = &file[2 * (at.y * kFileSide + at.x)];
      const auto metres =
          static_cast<std::int16_t>(bytes[0] * 256 + static_cast<std::uint8_t>(bytes[1]));
      mesh.heights[i] = metres * kTicksPerMetre;
      if (!key.owned().contains(at)) continue;
      grid.heights.push_back(mesh.heights[i]);
      shorts.push_back(metres);
    }
    const auto errors = measure_errors(mesh, std::vector<std::uint8_t>(kTileVertices, 1), 0);
    std::ranges::transform(errors, mesh.rungs.begin(), rung_covering);
    saturate(mesh.rungs);
    slices = encode_mesh(mesh);
    slices.resize(last_slice_at(list_slices(slices), rung_within(kMetres * kTicksPerMetre)).end);
    patch = decode_mesh(key, {}, slices);
  }

  void encode_lerc(int metres) {
    unsigned size = 0;
    lerc.resize(4 * kTileVertices);
    if (lerc_encode(shorts.data(), kShortType, 1, kTileCells, kTileCells, 1, 0, nullptr, metres,
                    lerc.data(), static_cast<unsigned>(lerc.size()), &size) != 0) {
      throw Error(Fault::kInternal, "LERC failed to encode");
    }
    lerc.resize(size);
  }

  MeshTile mesh;
  GridSamples grid{{kTileCells, kTileCells}};
  std::vector<std::int16_t> shorts;
  Bytes slices;
  Patch patch;
  Sealing sealed;
  Bytes lerc;
};

// Prints the milliseconds a tile in the best of some passes.
template <class Work>
void time_tiles(const std::string& name, std::vector<Specimen>& tiles, Work work, int passes = 5) {
  auto best = std::chrono::steady_clock::duration::max();
  for (int pass = 0; pass < passes; ++pass) {
    const auto started = std::chrono::steady_clock::now();
    for (Specimen& tile : tiles) work(tile);
    best = std::min(best, std::chrono::steady_clock::now() - started);
  }
  std::cout << name << ' ' << std::chrono::duration<double, std::milli>(best).count() / kTiles
            << '\n';
}

void time_grid(std::vector<Specimen>& tiles, int metres) {
  const std::string suffix = '_' + std::to_string(metres);
  for (const auto& [way, aim] :
       {std::pair{"default", SealAim::kStaged}, {"direct", SealAim::kDirect}}) {
    const SealWish wish{metres * kTicksPerMetre, aim, kAllSides};
    time_tiles(way + ("_encode" + suffix), tiles,
               [&](Specimen& tile) { tile.sealed = seal_afresh(tile.grid, wish); });
    time_tiles(
        way + ("_decode" + suffix), tiles,
        [](Specimen& tile) {
          std::vector<ByteView> seals;
          seals.reserve(tile.sealed.seals.size());
          for (const MadeSeal& seal : tile.sealed.seals) seals.emplace_back(seal.bytes);
          decode_grid({tile.sealed.prefix, seals}, tile.grid.shape);
        },
        kDecodePasses);
  }
  for (Specimen& tile : tiles) tile.encode_lerc(metres);
  std::vector<std::int16_t> shorts(tiles.front().shorts.size());
  time_tiles(
      "lerc_decode" + suffix, tiles,
      [&](Specimen& tile) {
        if (lerc_decode(tile.lerc.data(), static_cast<unsigned>(tile.lerc.size()), 0, nullptr, 1,
                        kTileCells, kTileCells, 1, kShortType, shorts.data()) != 0) {
          throw Error(Fault::kInternal, "LERC failed to decode");
        }
      },
      kDecodePasses);
}

void time_codecs(const char* path) {
  std::vector<char> file(2 * kFileSide * kFileSide);
  if (!std::ifstream(path, std::ios::binary).read(file.data(), std::ssize(file))) {
    throw Error(Fault::kBadRequest, "give an SRTM3 .hgt file");
  }
  std::vector<Specimen> tiles;
  tiles.reserve(kTiles);
  for (int i = 0; i < kTiles; ++i) tiles.emplace_back(file, TileKey{0, i % 4, i / 4});
  time_tiles("grid_encode", tiles, [](Specimen& tile) { encode_spiht(tile.grid); });
  for (const int metres : {0, 1, 2, 5, 10, 20}) time_grid(tiles, metres);
  time_tiles("mesh_encode", tiles, [](Specimen& tile) { encode_mesh(tile.mesh); });
  time_tiles(
      "mesh_decode", tiles, [](Specimen& tile) { decode_mesh(tile.mesh.key, {}, tile.slices); },
      kDecodePasses);
  double triangles = 0;
  time_tiles("extract", tiles, [&](Specimen& tile) {
    if (&tile == tiles.data()) triangles = 0;
    triangles += static_cast<double>(
        triangulate({&tile.patch, 1}, {tile.mesh.key.samples()}, {}).mesh.triangles.size());
  });
  std::cout << "triangles " << triangles / kTiles << '\n';
}

}  // namespace
}  // namespace terrace

int main(int argc, char** argv) try {
  terrace::time_codecs(argc == 2 ? argv[1] : "");
} catch (const std::exception& error) {
  std::cerr << "codec_bench: " << error.what() << '\n';
  return 1;
}
