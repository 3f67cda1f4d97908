// One fuzzer for all targets; tests/fuzz/run drives it.

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <iostream>

#include "terrace/fuzz/targets.hpp"

namespace {

using terrace::testing::fuzz_targets;
using terrace::testing::FuzzTarget;

const FuzzTarget* chosen = nullptr;

void write_seeds(const std::filesystem::path& corpus) {
  for (const FuzzTarget& target : fuzz_targets()) {
    std::filesystem::create_directories(corpus / target.name);
    for (int number = 0; const terrace::Bytes& seed : target.seeds()) {
      std::ofstream(corpus / target.name / ("seed" + std::to_string(++number)))
          << terrace::as_text(seed);
    }
  }
}

}  // namespace

extern "C" int LLVMFuzzerInitialize(int* /*count*/, char*** /*arguments*/) {
  if (const char* corpus = std::getenv("TERRACE_FUZZ_SEEDS")) {
    write_seeds(corpus);
    std::exit(0);
  }
  const char* name = std::getenv("TERRACE_FUZZ_TARGET");
  const auto found =
      std::ranges::find(fuzz_targets(), name != nullptr ? name : "", &FuzzTarget::name);
  if (found == fuzz_targets().end()) {
    std::cerr << "there is no such target; name a folder of build-fuzz/corpus\n";
    std::exit(2);
  }
  chosen = &*found;
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t size) {
  static_cast<void>(chosen->accepts({bytes, size}));
  return 0;
}
