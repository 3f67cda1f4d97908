#pragma once

#include <string>

#include "sample_grids.hpp"
#include "terrace/wavelet/seal.hpp"
#include "terrace/wavelet/spiht.hpp"

namespace terrace::testing {

// A line for each of some grids: checksums of its stream and of that stream's surface, then of a
// seal and its heights at each of three tolerances.
inline std::string grid_digests() {
  std::vector<NamedGrid> grids = hard_grids();
  grids.push_back({"whole tile", hilly_grid(257, 257)});
  std::string text;
  const auto add_bytes = [&](ByteView bytes) { text += ' ' + std::to_string(checksum(bytes)); };
  const auto add_heights = [&](const std::vector<Ticks>& heights) {
    Bytes bytes;
    for (const Ticks height : heights) put_signed(bytes, height);
    add_bytes(bytes);
  };
  for (const auto& [name, grid] : grids) {
    text += name + ':';
    const Bytes stream = encode_spiht(grid);
    add_bytes(stream);
    add_heights(decode_spiht(stream, grid.shape.width, grid.shape.height));
    for (const Ticks tolerance : {0, kMetre, 8 * kMetre}) {
      const Seal seal = choose_seal(grid, stream, tolerance, 0);
      add_bytes(seal.bytes);
      add_heights(
          decode_sealed(ByteView(stream).first(seal.prefix_length), seal.bytes, grid.shape));
    }
    text += '\n';
  }
  return text;
}

}  // namespace terrace::testing
