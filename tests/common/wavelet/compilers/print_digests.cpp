#include <cstdio>

#include "../frozen_digests.hpp"

int main() {
  return std::fputs(terrace::testing::grid_digests().c_str(), stdout) < 0 ? 1 : 0;
}
