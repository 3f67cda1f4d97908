#pragma once

#include <cstring>
#include <span>
#include <utility>

#include "terrace/core/bytes.hpp"

namespace terrace::inline query {

// An array in the form that the derived cache shares: its bytes as they lie in memory.
template <class Value>
class Packed {
 public:
  explicit Packed(SharedBytes bytes) : bytes_(std::move(bytes)) {}

  static Bytes bytes_of(std::span<const Value> values) {
    Bytes bytes(values.size_bytes());
    std::memcpy(bytes.data(), values.data(), bytes.size());
    return bytes;
  }

  Value operator[](std::size_t index) const {
    Value value{};
    std::memcpy(&value, &(*bytes_)[index * sizeof value], sizeof value);
    return value;
  }

 private:
  SharedBytes bytes_;
};

}  // namespace terrace::inline query
