#include <cstdio>

#include "../../seal/vectors.hpp"
#include "../frozen_digests.hpp"

// Prints the digests, and after them any of the seals' vectors that decode wrongly.
int main(int argc, char** argv) {
  using namespace terrace::testing;
  const VectorResults seals = check_vectors(argc == 2 ? argv[1] : "");
  return std::fputs((grid_digests() + seals.wrong).c_str(), stdout) < 0 || seals.checks == 0 ? 1
                                                                                             : 0;
}
