#pragma once

// The bytes around the coded decisions: a head, then rounds that each end a stop.

#include <array>
#include <vector>

#include "terrace/sketch/sketch_stream.hpp"

namespace terrace {

struct SketchHead {
  SketchFrame frame;
  Step step;
  std::int32_t lowest = 0;                // in steps
  std::int32_t span = 0;                  // in steps
  std::array<std::int32_t, 4> corners{};  // in steps above the lowest, clockwise from the top left
};

class SketchWriter {
 public:
  SketchWriter(const SketchHead& head, Ticks error);

  void add_round(ByteView decisions, Ticks error);
  [[nodiscard]] const Bytes& bytes() const { return bytes_; }

 private:
  Bytes bytes_;
  int error_code_;
};

struct CodedRound {
  ByteView decisions;
  std::size_t missing = 0;  // the bytes that were cut off
};

// What a prefix holds. If it has no stop, it has nothing.
struct SketchLayout {
  SketchHead head;
  std::vector<SketchStop> stops;
  std::vector<CodedRound> rounds;
};

SketchLayout read_sketch_layout(ByteView prefix);

}  // namespace terrace
