#include <cstdio>

#include "../../seal/vectors.hpp"
#include "../frozen_digests.hpp"

// Prints the digests, and after them any of the seals' vectors that decode wrongly. With "encode",
// it prints checksums of what the encoder makes of the same grids.
int main(int argc, char** argv) {
  using namespace terrace::testing;
  if (argc == 2 && std::string_view(argv[1]) == "encode") {
    for (const auto& [name, grid] : hard_grids()) {
      const terrace::Bytes stream = encode_spiht(grid);
      std::printf("%u %u\n", terrace::checksum(stream),
                  terrace::checksum(choose_seal(grid, stream, kMetre, 0).bytes));
    }
    return 0;
  }
  const VectorResults seals = check_vectors("tests/common/seal/vectors.txt");
  return std::fputs((grid_digests("tests/common/wavelet") + seals.wrong).c_str(), stdout) < 0 ||
                 seals.checks == 0
             ? 1
             : 0;
}
