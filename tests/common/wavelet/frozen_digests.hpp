#pragma once

#include <fstream>
#include <sstream>
#include <string>

#include "sample_grids.hpp"
#include "terrace/wavelet/seal.hpp"
#include "terrace/wavelet/spiht.hpp"

namespace terrace::testing {

// A line for each of some grids: checksums of its stream and of that stream's surface, then of a
// seal and its heights at each of three tolerances. The streams and seals are read from
// frozen_streams.bin in `folder`, so an encoder may choose others.
inline std::string grid_digests(const std::string& folder) {
  std::ostringstream file;
  file << std::ifstream(folder + "/frozen_streams.bin", std::ios::binary).rdbuf();
  ByteReader frozen(as_bytes(file.view()));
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
    const ByteView stream = frozen.take(frozen.varint());
    add_bytes(stream);
    add_heights(decode_spiht(stream, grid.shape.width, grid.shape.height));
    for (int tolerance = 0; tolerance < 3; ++tolerance) {
      const ByteView prefix = stream.first(frozen.varint());
      const ByteView seal = frozen.take(frozen.varint());
      add_bytes(seal);
      add_heights(decode_sealed(prefix, seal, grid.shape));
    }
    text += '\n';
  }
  return text;
}

}  // namespace terrace::testing
