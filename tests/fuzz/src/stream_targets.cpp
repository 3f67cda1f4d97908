// Each input starts with a few bytes for what a client would know from its plan.

#include <cmath>

#include "parsers.hpp"
#include "terrace/quadtree/error_saturation.hpp"
#include "terrace/quadtree/mesh_delta.hpp"
#include "terrace/quadtree/mesh_stream.hpp"
#include "terrace/quadtree/vertex_error.hpp"
#include "terrace/quadtree/void_mask.hpp"
#include "terrace/seal/patches.hpp"
#include "terrace/seal/sealing.hpp"
#include "terrace/sketch/sketch_stream.hpp"
#include "terrace/testing/synthetic_terrain.hpp"
#include "terrace/wavelet/seal.hpp"
#include "terrace/wavelet/spiht.hpp"

namespace terrace::testing {
namespace {

Bytes joined(Bytes head, std::initializer_list<ByteView> parts) {
  for (const ByteView part : parts) put_bytes(head, part);
  return head;
}

Ticks whole_metres_at(std::uint64_t seed, int x, int y) {
  return static_cast<Ticks>(std::round(hills_at(seed, {x, y}))) * kTicksPerMetre;
}

enum MeshForm : std::uint8_t { kFlipped = 1, kSmallPart = 2, kDelta = 4 };

TileKey key_of(int form) {
  return {0, form & kFlipped, 0};
}

Footprint footprint_of(int form) {
  if ((form & kSmallPart) == 0) return {};
  return Footprint::covering({}, std::array{Window{40, 40, 56, 50}});
}

// The first slices of a tile's stream.
Bytes mesh_prefix(int form, std::uint64_t seed) {
  constexpr std::size_t kEnoughBytes = 300;
  MeshTile tile{.key = key_of(form), .step = Step::from_metres({1})};
  for (int i = 0; i < kTileVertices; ++i) {
    tile.heights[i] = whole_metres_at(seed, i % kTileSide, i / kTileSide);
  }
  const std::vector<Ticks> errors = measure_errors(tile, Bytes(kTileVertices, 1), 0);
  std::ranges::transform(errors, tile.rungs.begin(), rung_covering);
  saturate(tile.rungs);
  tile.errors = rung_errors_of(errors, tile.rungs, 0);
  Bytes stream = encode_mesh(tile, footprint_of(form));
  for (const Slice& slice : list_slices(stream)) {
    if (slice.end >= kEnoughBytes) stream.resize(std::min(stream.size(), slice.end));
  }
  return stream;
}

const Bytes& mesh_before_delta() {
  static const Bytes kPrefix = mesh_prefix(0, 1);
  return kPrefix;
}

void parse_mesh(ByteView input) {
  const int form = ByteReader(input).u8();
  const ByteView stream = input.subspan(1);
  if (form == kDelta) {
    list_slices(apply_mesh_delta({}, {}, mesh_before_delta(), stream));
    return;
  }
  const Patch patch = decode_mesh(key_of(form), footprint_of(form), stream);
  rung_errors_of(list_slices(stream));
  promised(patch.vertices.size() <= kTileVertices);
  for (const PatchVertex& vertex : patch.vertices) {
    promised(vertex.x <= kTileCells && vertex.y <= kTileCells &&
             std::abs(vertex.height) <= limits::kMaxHeight);
  }
}

std::vector<Bytes> mesh_seeds() {
  return {joined({0}, {mesh_before_delta()}),
          joined({kFlipped | kSmallPart}, {mesh_prefix(kFlipped | kSmallPart, 1)}),
          joined({kDelta}, {make_mesh_delta({}, {}, mesh_before_delta(), mesh_prefix(0, 2))})};
}

// Long or wide up to a tile, but not both, so that runs are quick.
GridShape grid_shape(int long_side, int form) {
  GridShape shape{long_side + 2, form / 4 % 24 + 1};
  if ((form & 1) != 0) std::swap(shape.width, shape.height);
  for (std::size_t i = 0; (form & 2) != 0 && i < shape.size(); ++i) {
    shape.wanted.push_back(i % 11 < 8 ? 1 : 0);
  }
  return shape;
}

void parse_grid(ByteView input) {
  ByteReader reader(input);
  const int long_side = reader.u8();
  const GridShape shape = grid_shape(long_side, reader.u8());
  const ByteView prefix = reader.take(std::min<std::size_t>(reader.u16(), input.size() - 4));
  const ByteView seal = reader.take(reader.remaining());
  const std::vector<Stop> stops = list_stops(prefix);
  for (const Stop& stop : stops) promised(stop.length <= prefix.size());
  const std::vector<Ticks> heights =
      decode_sealed(stops.empty() ? prefix : prefix.first(stops.back().length), seal, shape);
  promised(heights.size() == shape.size());
}

GridSamples hilly_samples(const Bytes& head) {
  GridSamples samples{grid_shape(head[0], head[1])};
  for (int y = 0; y < samples.shape.height; ++y) {
    for (int x = 0; x < samples.shape.width; ++x)
      samples.heights.push_back(whole_metres_at(1, x, y));
  }
  return samples;
}

std::vector<Bytes> grid_seeds() {
  std::vector<Bytes> seeds;
  for (const Bytes& head : {Bytes{20, 80}, Bytes{15, 43}, Bytes{255, 4}}) {
    const GridSamples samples = hilly_samples(head);
    const Bytes stream = encode_spiht(samples);
    for (const Seal& seal : {Seal{stream.size()}, choose_seal(samples, stream, 0, 0),
                             choose_seal(samples, stream, kTicksPerMetre, 0)}) {
      Bytes seed = head;
      put_u16(seed, static_cast<std::uint16_t>(seal.prefix_length));
      seeds.push_back(joined(seed, {ByteView(stream).first(seal.prefix_length), seal.bytes}));
    }
  }
  return seeds;
}

// After the shape come the patches, the prefix and the seals, each after its length.
void parse_seals(ByteView input) {
  ByteReader reader(input);
  const int long_side = reader.u8();
  const GridShape shape = grid_shape(long_side, reader.u8());
  const auto part = [&] {
    const std::size_t length = reader.u16();
    return reader.take(std::min(length, reader.remaining()));
  };
  const ByteView patches = part();
  const ByteView prefix = part();
  std::vector<ByteView> seals;
  while (reader.remaining() > 0 && seals.size() < limits::kMaxSeals) {
    seals.push_back(part());
    for (const std::size_t stop : list_seal_stops(seals.back()))
      promised(stop <= seals.back().size());
  }
  const JoinedBound bound = joined_bound(bound_of({prefix, seals}), kAllSides);
  promised(patched_error(bound, read_patch_facts(patches)) >= 0);
  std::vector<Ticks> heights = decode_grid({prefix, seals}, shape);
  apply_patches(patches, {0, 0, shape.width, shape.height}, heights);
  promised(heights.size() == shape.size());
  for (const Ticks height : heights) promised(std::abs(height) <= limits::kMaxHeight);
}

std::vector<Bytes> seal_seeds() {
  std::vector<Bytes> seeds;
  for (const Bytes& head : {Bytes{40, 92}, Bytes{15, 43}, Bytes{255, 4}}) {
    GridSamples samples = hilly_samples(head);
    const Bytes prefix = encode_spiht(samples, 60);
    std::vector<Bytes> made;
    std::vector<ByteView> seals;
    for (const auto& [form, metres] :
         {std::pair{SealForm::kDabs, 6}, {SealForm::kOpen, 2}, {SealForm::kCut, 0}}) {
      auto seal = make_seal(samples, {prefix, seals}, {form, metres * kTicksPerMetre}, kAllSides);
      if (seal) seals.emplace_back(made.emplace_back(*std::move(seal)));
    }
    const std::vector<Ticks> held = decode_grid({prefix, seals}, samples.shape);
    samples.heights[3] += 9 * kTicksPerMetre;
    const Bytes patches =
        next_patch({}, {0, 0, samples.shape.width, samples.shape.height}, held, samples, {});
    for (const std::size_t missing : {0, 9}) {
      Bytes seed = head;
      const auto add = [&](ByteView part) {
        put_u16(seed, static_cast<std::uint16_t>(part.size()));
        put_bytes(seed, part);
      };
      add(missing == 0 ? ByteView(patches) : ByteView());
      add(prefix);
      for (const ByteView& seal : seals)
        add(seal.first(seal.size() - (&seal == &seals.back() ? missing : 0)));
      seeds.push_back(seed);
    }
  }
  return seeds;
}

void parse_sketch(ByteView input) {
  for (const SketchStop& stop : list_sketch_stops(input)) promised(stop.length <= input.size());
  promised(decode_sketch(input).curves.size() <= limits::kMaxSketchVertices);
}

std::vector<Bytes> sketch_seeds() {
  constexpr int kSide = 40;
  SketchSource source{SketchFrame::around({0, 0, kSide, kSide}), {kSide, kSide}};
  for (int i = 0; i < kSide * kSide; ++i) {
    source.relief.heights.push_back(whole_metres_at(1, i % kSide * 8, i / kSide * 8));
    source.relief.valid.push_back(1);
  }
  // Any surface will do to steer the encoder.
  const auto flat = [](std::span<const Curve> /*curves*/) {
    return Mesh{{{{0, 0}}, {{kSide - 1, 0}}, {{0, kSide - 1}}, {{kSide - 1, kSide - 1}}},
                {{0, 2, 1}, {1, 2, 3}}};
  };
  return {encode_sketch(source, flat, 400)};
}

void parse_mask(ByteView input) {
  for (const std::size_t stop : list_mask_stops(input)) promised(stop <= input.size());
  const VoidMask mask = VoidMask::decode(input);
  const Window window{3, 5, 200, 90};
  promised(mask.count_voids(window, 0) <= window.area());
  promised(mask.covers(2).size() == kTileCells * kTileCells / 16);
}

std::vector<Bytes> mask_seeds() {
  CellCovers cells(kTileCells * kTileCells);
  for (int i = 0; i < kTileCells * kTileCells; ++i) {
    if (std::hypot(i % kTileCells - 100, i / kTileCells - 60) < 30) cells[i] = Cover::kVoid;
  }
  return {VoidMask::uniform(Cover::kValid).encode(), VoidMask(cells).encode()};
}

}  // namespace

FuzzTarget mesh_target() {
  return {"mesh", parse_mesh, mesh_seeds};
}

FuzzTarget grid_target() {
  return {"grid", parse_grid, grid_seeds};
}

FuzzTarget seal_target() {
  return {"seal", parse_seals, seal_seeds};
}

FuzzTarget sketch_target() {
  return {"sketch", parse_sketch, sketch_seeds};
}

FuzzTarget mask_target() {
  return {"mask", parse_mask, mask_seeds};
}

}  // namespace terrace::testing
