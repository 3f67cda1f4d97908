#include "terrace/core/bytes.hpp"

#include <zlib.h>

#include "terrace/core/error.hpp"

namespace terrace {

std::uint32_t checksum(ByteView bytes) {
  return static_cast<std::uint32_t>(crc32_z(0, bytes.data(), bytes.size()));
}

ByteView as_bytes(std::string_view text) {
  return {reinterpret_cast<const std::uint8_t*>(text.data()), text.size()};
}

std::string_view as_text(ByteView bytes) {
  return {reinterpret_cast<const char*>(bytes.data()), bytes.size()};
}

void put_u16(Bytes& out, std::uint16_t value) {
  out.push_back(static_cast<std::uint8_t>(value));
  out.push_back(static_cast<std::uint8_t>(value >> 8));
}

void put_u32(Bytes& out, std::uint32_t value) {
  put_u16(out, static_cast<std::uint16_t>(value));
  put_u16(out, static_cast<std::uint16_t>(value >> 16));
}

void put_varint(Bytes& out, std::uint64_t value) {
  for (; value >= 0x80; value >>= 7) out.push_back(static_cast<std::uint8_t>(value | 0x80));
  out.push_back(static_cast<std::uint8_t>(value));
}

void put_signed(Bytes& out, std::int64_t value) {
  put_varint(out,
             (static_cast<std::uint64_t>(value) << 1) ^ static_cast<std::uint64_t>(value >> 63));
}

void put_window(Bytes& out, const Window& window) {
  for (const std::int64_t edge : {window.x0, window.y0, window.x1, window.y1})
    put_signed(out, edge);
}

void put_sized(Bytes& out, ByteView bytes) {
  put_varint(out, bytes.size());
  put_bytes(out, bytes);
}

void put_bytes(Bytes& out, ByteView bytes) {
  out.insert(out.end(), bytes.begin(), bytes.end());
}

std::uint8_t ByteReader::u8() {
  return take(1)[0];
}

std::uint16_t ByteReader::u16() {
  const ByteView pair = take(2);
  return static_cast<std::uint16_t>(pair[0] | pair[1] << 8);
}

std::uint32_t ByteReader::u32() {
  const std::uint32_t low = u16();
  return low | std::uint32_t{u16()} << 16;
}

std::uint64_t ByteReader::bounded_varint(std::uint64_t most) {
  const std::uint64_t value = varint();
  if (value > most) throw_damaged("a number is out of range");
  return value;
}

std::optional<std::uint64_t> ByteReader::try_varint() {
  std::uint64_t value = 0;
  for (int shift = 0; remaining() > 0; shift += 7) {
    if (shift > 63) throw_damaged("a number is too long");
    const std::uint8_t byte = bytes_[position_++];
    value |= static_cast<std::uint64_t>(byte & 0x7f) << shift;
    if (byte < 0x80) return value;
  }
  return std::nullopt;
}

std::uint64_t ByteReader::varint() {
  const auto value = try_varint();
  if (!value) throw_damaged("it ends early");
  return *value;
}

std::int64_t ByteReader::signed_varint() {
  const std::uint64_t zigzag = varint();
  return static_cast<std::int64_t>(zigzag >> 1) ^ -static_cast<std::int64_t>(zigzag & 1);
}

ByteView ByteReader::take(std::size_t count) {
  if (count > remaining()) throw_damaged("it ends early");
  position_ += count;
  return bytes_.subspan(position_ - count, count);
}

void throw_damaged(std::string_view what) {
  throw Error(Fault::kDamaged, "terrain data is damaged (" + std::string(what) +
                                   "); fetch it again, or restore the store from a backup");
}

void check_version(std::string_view format, int found, int known) {
  if (found == known) return;
  throw Error(Fault::kUnsupported, "the " + std::string(format) + " has version " +
                                       std::to_string(found) + " and this program reads version " +
                                       std::to_string(known) + "; upgrade Terrace");
}

}  // namespace terrace
