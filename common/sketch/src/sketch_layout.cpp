#include "sketch_layout.hpp"

#include "terrace/core/limits.hpp"
#include "terrace/core/tile_key.hpp"

namespace terrace {
namespace {

constexpr int kSketchVersion = 1;
constexpr int kSketchStepBits = 3;
// After the first byte: the level, the window's four numbers, two of heights, corners and error.
constexpr int kHeadNumbers = 12;

bool has_numbers(ByteReader reader, int count) {
  while (count > 0 && reader.try_varint()) --count;
  return count == 0;
}

std::int64_t signed_within(ByteReader& reader, std::int64_t most) {
  const std::int64_t value = reader.signed_varint();
  if (value < -most || value > most) throw_damaged("a sketch holds a number that is out of range");
  return value;
}

SketchHead read_sketch_head(ByteReader& reader, int step_exponent) {
  if (step_exponent > Step::kMaxExponent) throw_damaged("a sketch's step is out of range");
  SketchHead head{.step = Step::from_exponent(step_exponent)};
  head.frame.level = reader.varint_within(limits::kMaxLevel);
  Window& window = head.frame.window;
  window.x0 = signed_within(reader, limits::kMaxCoordinate);
  window.y0 = signed_within(reader, limits::kMaxCoordinate);
  window.x1 = window.x0 + reader.varint_within(2 * limits::kMaxCoordinate);
  window.y1 = window.y0 + reader.varint_within(2 * limits::kMaxCoordinate);
  if (window.width() < 2 || window.height() < 2 ||
      head.frame.nodes().area() > limits::kMaxSketchNodes) {
    throw_damaged("a sketch's window is out of range");
  }
  const std::int32_t highest = limits::kMaxHeight / head.step.ticks();
  head.lowest = static_cast<std::int32_t>(signed_within(reader, highest));
  head.span = reader.varint_within(highest - head.lowest);
  for (std::int32_t& corner : head.corners) corner = reader.varint_within(head.span);
  return head;
}

}  // namespace

SketchWriter::SketchWriter(const SketchHead& head, Ticks error) : error_code_(encode_error(error)) {
  const Window& window = head.frame.window;
  bytes_.push_back(
      static_cast<std::uint8_t>(kSketchVersion << kSketchStepBits | head.step.exponent()));
  put_varint(bytes_, head.frame.level);
  put_signed(bytes_, window.x0);
  put_signed(bytes_, window.y0);
  put_varint(bytes_, window.width());
  put_varint(bytes_, window.height());
  put_signed(bytes_, head.lowest);
  put_varint(bytes_, head.span);
  for (const std::int32_t corner : head.corners) put_varint(bytes_, corner);
  put_signed(bytes_, error_code_);
}

void SketchWriter::add_round(ByteView decisions, Ticks error) {
  const int code = encode_error(error);
  put_signed(bytes_, code - error_code_);
  error_code_ = code;
  put_varint(bytes_, decisions.size());
  put_bytes(bytes_, decisions);
}

SketchLayout read_sketch_layout(ByteView prefix) {
  if (prefix.size() > limits::kMaxStreamBytes) throw_damaged("a sketch is too long");
  if (prefix.empty()) return {};
  ByteReader reader(prefix);
  const int first = reader.u8();
  check_version("sketch stream", first >> kSketchStepBits, kSketchVersion);
  if (!has_numbers(reader, kHeadNumbers)) return {};
  SketchLayout layout{read_sketch_head(reader, first % (1 << kSketchStepBits))};
  std::int64_t code = signed_within(reader, 1 << kErrorCodeBits);
  for (;;) {
    // A negative code turns into one that decode_error refuses.
    layout.stops.push_back({reader.position(), decode_error(static_cast<std::uint16_t>(code))});
    if (!has_numbers(reader, 2)) return layout;
    if (layout.rounds.size() == limits::kMaxSketchRounds)
      throw_damaged("a sketch has too many rounds");
    code += signed_within(reader, 1 << kErrorCodeBits);
    const std::size_t length = reader.varint_within(limits::kMaxStreamBytes);
    const std::size_t present = std::min(length, reader.remaining());
    layout.rounds.push_back({reader.take(present), length - present});
    if (present < length) return layout;
  }
}

std::vector<SketchStop> list_sketch_stops(ByteView prefix) {
  return read_sketch_layout(prefix).stops;
}

}  // namespace terrace
