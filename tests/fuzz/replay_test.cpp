#include <gtest/gtest.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <random>

#include "terrace/fuzz/targets.hpp"

namespace terrace::testing {
namespace {

TEST(Parsers, AcceptTheirSeedsAndSurviveThemCutOrChanged) {
  std::mt19937 random(3);
  for (const FuzzTarget& target : fuzz_targets()) {
    SCOPED_TRACE(target.name);
    for (const Bytes& seed : target.seeds()) {
      EXPECT_TRUE(target.accepts(seed));
      for (int i = 0; i < 20; ++i) {
        Bytes changed = seed;
        changed[random() % seed.size()] = static_cast<std::uint8_t>(random());
        if (i % 2 == 0) changed.resize(random() % seed.size());
        EXPECT_NO_THROW(static_cast<void>(target.accepts(changed)));
      }
    }
  }
}

// Each file's name starts with its target's and a hyphen.
TEST(Parsers, SurviveTheInputsThatOnceFailed) {
  if (!std::filesystem::exists(TERRACE_FUZZ_FAILURES)) GTEST_SKIP() << "no input has failed yet";
  for (const auto& file : std::filesystem::directory_iterator(TERRACE_FUZZ_FAILURES)) {
    const std::string name = file.path().filename();
    const auto target =
        std::ranges::find(fuzz_targets(), name.substr(0, name.find('-')), &FuzzTarget::name);
    ASSERT_NE(target, fuzz_targets().end()) << name;
    const Bytes input(std::istreambuf_iterator(std::ifstream(file.path()).rdbuf()), {});
    EXPECT_NO_THROW(static_cast<void>(target->accepts(input))) << name;
  }
}

}  // namespace
}  // namespace terrace::testing
