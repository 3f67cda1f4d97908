#include "seal_head.hpp"

#include "terrace/core/limits.hpp"

namespace terrace::inline sealing {
namespace {

// The first byte is the version, the form, and the sides or the levels less one.
constexpr int kFormShift = 4;
constexpr int kVersionShift = 6;

}  // namespace

Bytes join_seal(const SealHead& head, ByteView coded) {
  const int detail = head.form == SealForm::kDabs ? head.sides : head.levels - 1;
  Bytes bytes{static_cast<std::uint8_t>(kSealVersion << kVersionShift |
                                        static_cast<int>(head.form) << kFormShift | detail)};
  put_varint(bytes, head.tolerance);
  put_varint(bytes, coded.size());
  for (const LatticeStop& stop : head.stops) {
    put_varint(bytes, stop.length);
    put_varint(bytes, stop.error);
  }
  put_bytes(bytes, coded);
  return bytes;
}

std::optional<SealParts> split_seal(ByteView prefix) {
  if (prefix.empty()) return std::nullopt;
  ByteReader reader(prefix);
  const int first = reader.u8();
  check_version("seal", first >> kVersionShift, kSealVersion);
  SealHead head{static_cast<SealForm>(first >> kFormShift & 3)};
  const int detail = first % (1 << kFormShift);
  const bool dabs = head.form == SealForm::kDabs;
  if (head.form > SealForm::kCut || (!dabs && detail >= kMaxSealLevels)) {
    throw_damaged("a seal has an unknown form");
  }
  head.sides = dabs ? detail : 0;
  head.levels = dabs ? 1 : detail + 1;
  bool arrived = true;
  const auto number = [&](std::uint64_t most) {
    const auto value = arrived ? reader.try_varint() : std::nullopt;
    arrived = value.has_value();
    if (value > most) throw_damaged("a seal's head is out of range");
    return value.value_or(0);
  };
  head.tolerance =
      static_cast<std::int32_t>(number(dabs ? limits::kMaxError : kMaxNarrowTolerance));
  const std::size_t length = number(limits::kMaxStreamBytes);
  for (int i = 0; head.form == SealForm::kOpen && i < detail; ++i) {
    head.stops.push_back({static_cast<std::size_t>(number(length)),
                          static_cast<std::int32_t>(number(limits::kMaxError))});
  }
  if (!arrived) return std::nullopt;
  if (reader.remaining() > length) throw_damaged("a seal has the wrong length");
  return SealParts{std::move(head), reader.position(), prefix.subspan(reader.position()),
                   reader.remaining() == length};
}

}  // namespace terrace::inline sealing
