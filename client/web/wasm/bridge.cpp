// What src/engine/decoder.ts calls. An instance holds one answer.
//
// A call reads the bytes at `input`. One that has a result leaves it at `output`, and returns its
// size in bytes.
#include <cmath>
#include <cstring>

#include "stream_records.hpp"
#include "terrace/core/levels.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/session/transfer.hpp"
#include "terrace/terrain/point_sampler.hpp"

#define TERRACE_EXPORT(name) extern "C" [[clang::export_name(#name)]]

namespace terrace {
namespace {

struct Bridge {
  Bytes input;
  Bytes output;
  Holdings held;
  Query query;
  Plan outline;
  std::optional<Transfer> transfer;
  std::optional<Terrain> terrain;
} bridge;

std::vector<double> input_numbers() {
  std::vector<double> numbers(bridge.input.size() / sizeof(double));
  std::memcpy(numbers.data(), bridge.input.data(), numbers.size() * sizeof(double));
  return numbers;
}

std::size_t give(std::span<const double> numbers) {
  bridge.output.resize(numbers.size_bytes());
  std::memcpy(bridge.output.data(), numbers.data(), numbers.size_bytes());
  return bridge.output.size();
}

// The numbers of `outlineOf` in decoder.ts, in its order.
class OutlineReader {
 public:
  Plan read() {
    Plan plan;
    DatasetInfo& dataset = plan.dataset;
    dataset.geometry = {"", flag(), real(), point(), point(), point()};
    dataset.extent = window();
    dataset.precision = Step::from_exponent(small());
    for (Ticks* ticks : {&dataset.loss, &dataset.lowest, &dataset.highest}) *ticks = small();
    dataset.finest_level = small();
    dataset.coarsest_level = small();
    dataset.global_grid = flag();
    for (int layers = small(); layers > 0; --layers) {
      SourceLayer& layer = dataset.layers.emplace_back(SourceLayer{small(), window()});
      for (int parts = small(); parts > 0; --parts) layer.parts.push_back(window());
    }
    plan.via = static_cast<Via>(small());
    plan.error = small();
    plan.rough_voids = flag();
    plan.data_bytes = whole();
    plan.view = {small(), small()};
    plan.joined = flag();
    plan.region = {window(), window()};
    for (BlockRun run; next_ < numbers_.size(); plan.region.runs.push_back(run)) {
      run.y += whole();
      run.x0 += whole();
      run.x1 = run.x0 + whole();
    }
    plan.region.runs = merge_runs(std::move(plan.region.runs));
    return plan;
  }

 private:
  double real() {
    if (next_ == numbers_.size()) throw_damaged("a plan is cut short");
    return numbers_[next_++];
  }
  std::int64_t whole() { return static_cast<std::int64_t>(real()); }
  int small() { return static_cast<int>(whole()); }
  bool flag() { return real() != 0; }
  MapPoint point() { return {real(), real()}; }
  Window window() { return {whole(), whole(), whole(), whole()}; }

  std::vector<double> numbers_ = input_numbers();
  std::size_t next_ = 0;
};

// The cache's form of an answer: for each stream its target, its error and its bytes so far.
Delivery read_saved() {
  Delivery delivery{bridge.outline};
  for (ByteReader reader(bridge.input); reader.remaining() > 0;) {
    delivery.plan.streams.push_back(
        {.target = read_prefix(reader), .error = reader.varint_within(limits::kMaxError)});
    const ByteView bytes = reader.sized();
    delivery.streams.push_back(std::make_shared<const Bytes>(bytes.begin(), bytes.end()));
    const Prefix& target = delivery.plan.streams.back().target;
    if (bytes.size() == target.length && !target.starts(bytes))
      throw_damaged("a stream fails its checksum");
  }
  return delivery;
}

// The bound in metres; NaN until every tile has a picture.
double look_at(Delivery delivery) {
  bridge.terrain = terrain_of(std::move(delivery), bridge.terrain ? &*bridge.terrain : nullptr);
  return bridge.terrain->max_error().value_or(Metres{NAN}).value;
}

// Whether a void is among the samples that a bilinear height there is taken from.
bool is_beside_void(const PointSampler& sampler, MapPoint place) {
  const GridGeometry& grid = bridge.terrain->dataset().geometry;
  const std::optional<LevelPoint> located = sampler.locate(grid.to_grid(place), 0);
  if (!located) return true;
  const GridGeometry level = grid_of_level(grid, located->level);
  const auto read = [&](SamplePos sample) {
    const GridPoint point{static_cast<double>(sample.x), static_cast<double>(sample.y)};
    return bridge.terrain->height_at(level.to_map(point)) ? std::optional(0.0) : std::nullopt;
  };
  return !sampler.height(*located, Interpolation::kBilinear, read);
}

// For each column and row on level 0, a height and its error.
std::size_t give_heights(bool whole_cells) {
  const PointSampler sampler(bridge.terrain->dataset());
  std::vector<double> numbers = input_numbers();
  for (std::size_t i = 0; i + 1 < numbers.size(); i += 2) {
    const MapPoint place = bridge.outline.dataset.geometry.to_map({numbers[i], numbers[i + 1]});
    const std::optional<Height> height = bridge.terrain->height_at(place, Interpolation::kBilinear);
    const bool known = height && !(whole_cells && is_beside_void(sampler, place));
    numbers[i] = known ? height->value.value : NAN;
    numbers[i + 1] = known ? height->error.value : NAN;
  }
  return give(numbers);
}

}  // namespace

TERRACE_EXPORT(input) std::uint8_t* web_input(std::size_t size) {
  bridge.input.resize(size);
  return bridge.input.data();
}

TERRACE_EXPORT(output) std::uint8_t* web_output() {
  return bridge.output.data();
}

TERRACE_EXPORT(checksum) std::uint32_t web_checksum() {
  return checksum(bridge.input);
}

// Adds the streams of a saved answer to those held, unless one of the same id is.
TERRACE_EXPORT(hold) void web_hold() {
  const Delivery saved = read_saved();
  for (std::size_t i = 0; i < saved.streams.size(); ++i) {
    const Prefix prefix = Prefix::of(saved.plan.streams[i].target.id, *saved.streams[i]);
    if (prefix.length > 0 && bridge.held.try_emplace(prefix.id, prefix, saved.streams[i]).second)
      bridge.query.held.push_back(prefix);
  }
}

// Query.held.
TERRACE_EXPORT(listing) std::size_t web_listing() {
  bridge.output.clear();
  StreamId before;
  for (const Prefix& prefix : bridge.query.held) {
    put_prefix(bridge.output, prefix, before);
    before = prefix.id;
  }
  return bridge.output.size();
}

TERRACE_EXPORT(outline) void web_outline() {
  bridge.outline = OutlineReader().read();
}

// Takes Plan.streams, after the outline.
TERRACE_EXPORT(begin) void web_begin() {
  Plan plan = bridge.outline;
  plan.streams = read_stream_records(bridge.input, bridge.query);
  bridge.transfer.emplace(std::move(plan), bridge.held);
}

TERRACE_EXPORT(feed) void web_feed() {
  bridge.transfer->feed(bridge.input);
}

TERRACE_EXPORT(save) std::size_t web_save() {
  const Delivery delivery = bridge.transfer->snapshot();
  bridge.output.clear();
  for (std::size_t i = 0; i < delivery.streams.size(); ++i) {
    put_prefix(bridge.output, delivery.plan.streams[i].target);
    put_varint(bridge.output, delivery.plan.streams[i].error);
    put_sized(bridge.output, delivery.bytes(i));
  }
  return bridge.output.size();
}

TERRACE_EXPORT(snapshot) double web_snapshot() {
  return look_at(bridge.transfer->snapshot());
}

// Takes a saved answer, after its outline.
TERRACE_EXPORT(restore) double web_restore() {
  return look_at(read_saved());
}

// The window's four edges, then its heights.
TERRACE_EXPORT(raster) std::size_t web_raster() {
  const HeightField field = bridge.terrain->raster();
  const Window& window = field.window;
  std::vector<double> numbers(4 + window.width() * window.height());
  std::ranges::copy(std::array{window.x0, window.y0, window.x1, window.y1}, numbers.begin());
  field.read(window, std::span(numbers).subspan(4));
  return give(numbers);
}

TERRACE_EXPORT(heights) std::size_t web_heights() {
  return give_heights(false);
}

// The same, but none in a cell that has a void at a corner.
TERRACE_EXPORT(whole_cell_heights) std::size_t web_whole_cell_heights() {
  return give_heights(true);
}

// Takes a dataset's coarsest level, and the four edges of its extent.
TERRACE_EXPORT(top_level) int web_top_level() {
  const std::vector<double> numbers = input_numbers();
  const auto whole = [&](std::size_t i) { return static_cast<std::int64_t>(numbers.at(i)); };
  return coarsest_raster_level({.extent = {whole(1), whole(2), whole(3), whole(4)},
                                .coarsest_level = static_cast<int>(whole(0))});
}

}  // namespace terrace
