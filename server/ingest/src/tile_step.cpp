#include "tile_step.hpp"

#include "terrace/entropy/integer_model.hpp"
#include "terrace/entropy/range_coder.hpp"

namespace terrace::inline ingestion {
namespace {

constexpr int kMarks = 3;

template <class Coder>
void code_samples(Coder& coder, TileStep& step) {
  std::vector<Ticks> heights(step.samples.size());
  std::ranges::transform(step.samples, heights.begin(), &Sample::height);
  const auto exponent = code_plain_bits(coder, 3, Step::dividing(heights).exponent());
  const Ticks unit = Step::from_exponent(static_cast<int>(exponent)).ticks();
  const auto width = static_cast<std::size_t>(step.window.width());
  std::array<IntegerModel, kMarks * kMarks> marks;
  IntegerModel changes;
  std::array<IntegerModel, 2> misses;
  Sample last;
  std::int64_t last_steps = 0;
  for (std::size_t i = 0; i < step.marks.size(); ++i) {
    const bool has_west = i % width > 0;
    const bool has_north = i >= width;
    const int context = (has_west ? static_cast<int>(step.marks[i - 1]) : 0) * kMarks +
                        (has_north ? static_cast<int>(step.marks[i - width]) : 0);
    const auto mark = marks[context].code(coder, static_cast<std::uint64_t>(step.marks[i]));
    if (mark >= kMarks) throw_damaged("a tile's history has an unknown mark");
    step.marks[i] = static_cast<Mark>(mark);
    if (step.marks[i] == Mark::kUntouched) continue;
    Sample& sample = step.samples[i];
    sample.coarseness = static_cast<std::uint8_t>(
        last.coarseness + changes.code_signed(coder, sample.coarseness - last.coarseness));
    last = sample;
    if (!sample.valid()) continue;
    const auto steps_at = [&](std::size_t at) {
      return std::int64_t{step.samples[at].height / unit};
    };
    const bool on_plane = has_west && has_north && step.samples[i - 1].valid() &&
                          step.samples[i - width].valid() && step.samples[i - width - 1].valid();
    std::int64_t guess = last_steps;
    if (on_plane) {
      guess = steps_at(i - 1) + steps_at(i - width) - steps_at(i - width - 1);
    } else if (has_north && step.samples[i - width].valid()) {
      guess = steps_at(i - width);
    }
    last_steps = guess + misses[on_plane ? 1 : 0].code_signed(coder, sample.height / unit - guess);
    if (std::abs(last_steps) > limits::kMaxHeight / unit)
      throw_damaged("a tile's history has a height out of range");
    sample.height = static_cast<Ticks>(last_steps * unit);
  }
}

}  // namespace

Bytes TileStep::to_bytes() const {
  Bytes bytes;
  put_varint(bytes, source);
  for (const std::int64_t number : {window.x0, window.y0, window.width(), window.height()})
    put_varint(bytes, number);
  put_varint(bytes, marks.empty() ? 0 : 1);
  if (marks.empty()) return bytes;
  TileStep coded = *this;
  RangeEncoder encoder;
  code_samples(encoder, coded);
  put_bytes(bytes, encoder.finish());
  return bytes;
}

TileStep TileStep::from_bytes(ByteView bytes) {
  ByteReader reader(bytes);
  TileStep step{reader.varint()};
  Window& window = step.window;
  window.x0 = reader.varint_within(kTileCells);
  window.y0 = reader.varint_within(kTileCells);
  window.x1 = window.x0 + reader.varint_within(kTileCells - window.x0);
  window.y1 = window.y0 + reader.varint_within(kTileCells - window.y0);
  if (reader.varint_within(1) == 0) return step;
  step.marks.resize(window.area());
  step.samples.resize(window.area());
  RangeDecoder decoder(reader.take(reader.remaining()));
  code_samples(decoder, step);
  return step;
}

}  // namespace terrace::inline ingestion
