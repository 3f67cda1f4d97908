#include "terrace/wavelet/stream_layout.hpp"

#include "terrace/core/limits.hpp"

namespace terrace::inline wavelet {
namespace {

constexpr int kGridStreamVersion = 1;
constexpr int kStepBits = 3;
constexpr int kStraightBits = 3;

int flat_error_code(const HeightScale& scale) {
  const std::int32_t flat = scale.to_steps(0);
  return encode_error(std::max(flat, scale.span() - flat) * scale.step().ticks());
}

std::optional<std::int64_t> try_signed(ByteReader& reader) {
  if (!ByteReader(reader).try_varint()) return std::nullopt;
  return reader.signed_varint();
}

std::optional<StreamHead> read_head(ByteReader& reader) {
  if (reader.remaining() == 0) return std::nullopt;
  const int first = reader.u8();
  check_version("grid stream", first >> kStepBits, kGridStreamVersion);
  const Step step = Step::from_exponent(first & ((1 << kStepBits) - 1));
  const auto lowest = try_signed(reader);
  const auto packed = lowest ? reader.try_varint() : std::nullopt;
  if (!packed) return std::nullopt;
  const std::uint64_t span = *packed >> kStraightBits;
  const std::int64_t limit = limits::kMaxHeight / step.ticks();
  if (*lowest < -limit || *lowest > limit || span > static_cast<std::uint64_t>(limit - *lowest)) {
    throw_damaged("a grid's heights are out of range");
  }
  return StreamHead{{step, static_cast<std::int32_t>(*lowest), static_cast<std::int32_t>(span)},
                    static_cast<int>(*packed % (1 << kStraightBits))};
}

}  // namespace

StreamWriter::StreamWriter(const StreamHead& head)
    : step_(head.scale.step().ticks()), error_code_(flat_error_code(head.scale)) {
  const HeightScale& scale = head.scale;
  bytes_.push_back(
      static_cast<std::uint8_t>(kGridStreamVersion << kStepBits | scale.step().exponent()));
  put_signed(bytes_, scale.lowest());
  put_varint(bytes_,
             static_cast<std::uint64_t>(scale.span()) << kStraightBits | head.straight_levels);
}

void StreamWriter::add_segment(Bytes decisions, std::int32_t error_steps) {
  const int code = encode_error(error_steps * step_);
  put_signed(bytes_, code - error_code_);
  error_code_ = code;
  decisions.resize(capacity());
  put_bytes(bytes_, decisions);
  coded_ += decisions.size();
}

StreamLayout read_layout(ByteView prefix) {
  if (prefix.size() > limits::kMaxStreamBytes) throw_damaged("a grid stream is too long");
  ByteReader reader(prefix);
  const auto head = read_head(reader);
  if (!head) return {};
  StreamLayout layout{*head, {}, {}};
  std::int64_t code = flat_error_code(head->scale);
  for (std::size_t coded = 0;; coded += layout.segments.back().size()) {
    layout.stops.push_back({reader.position(), decode_error(static_cast<std::uint16_t>(code))});
    const auto change = try_signed(reader);
    if (!change || reader.remaining() < segment_size(coded)) return layout;
    if (*change < -code || *change >= 1 << kErrorCodeBits) {
      throw_damaged("an error bound is out of range");
    }
    code += *change;
    layout.segments.push_back(reader.take(segment_size(coded)));
  }
}

StreamLayout read_decodable_layout(ByteView prefix) {
  StreamLayout layout = read_layout(prefix);
  if (layout.stops.empty()) throw_damaged("a grid stream ends before its first stop");
  return layout;
}

std::vector<Stop> list_stops(ByteView prefix) {
  return read_layout(prefix).stops;
}

}  // namespace terrace::inline wavelet
