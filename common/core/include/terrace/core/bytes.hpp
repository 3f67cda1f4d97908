#pragma once

// Little-endian fields and LEB128 varints, read with their bounds checked.

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "terrace/core/window.hpp"

namespace terrace {

using Bytes = std::vector<std::uint8_t>;
using ByteView = std::span<const std::uint8_t>;
using SharedBytes = std::shared_ptr<const Bytes>;

// CRC-32, as in zlib and PNG.
std::uint32_t checksum(ByteView bytes);

ByteView as_bytes(std::string_view text);
std::string_view as_text(ByteView bytes);

void put_u16(Bytes& out, std::uint16_t value);
void put_u32(Bytes& out, std::uint32_t value);
void put_varint(Bytes& out, std::uint64_t value);
// Zigzag, then a varint.
void put_signed(Bytes& out, std::int64_t value);
// x0, y0, x1 and y1, each signed.
void put_window(Bytes& out, const Window& window);
void put_bytes(Bytes& out, ByteView bytes);
// Their count as a varint, and then the bytes.
void put_sized(Bytes& out, ByteView bytes);

// Reading past the end throws Fault::kDamaged, except where a method starts with `try`.
class ByteReader {
 public:
  explicit ByteReader(ByteView bytes) : bytes_(bytes) {}

  [[nodiscard]] std::size_t position() const { return position_; }
  [[nodiscard]] std::size_t remaining() const { return bytes_.size() - position_; }

  std::uint8_t u8();
  std::uint16_t u16();
  std::uint32_t u32();
  std::uint64_t varint();
  // A varint of at most `most`.
  template <class Int>
  Int varint_within(Int most) {
    return static_cast<Int>(bounded_varint(static_cast<std::uint64_t>(most)));
  }
  std::optional<std::uint64_t> try_varint();
  std::int64_t signed_varint();
  ByteView take(std::size_t count);
  // What put_sized wrote.
  ByteView sized() { return take(varint()); }

 private:
  std::uint64_t bounded_varint(std::uint64_t most);

  ByteView bytes_;
  std::size_t position_ = 0;
};

// Throws Fault::kDamaged for coded bytes; `what` says how they are wrong.
[[noreturn]] void throw_damaged(std::string_view what);

// Throws Fault::kUnsupported unless a `format` (such as "mesh stream") has the known version.
void check_version(std::string_view format, int found, int known);

}  // namespace terrace
