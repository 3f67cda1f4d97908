#include "terrace/base/single_flight.hpp"

#include <gtest/gtest.h>

#include <latch>
#include <thread>

namespace terrace {
namespace {

TEST(SingleFlight, WorkThatIsCancelledOrRefusedIsTakenUpByAnotherThread) {
  for (int round = 0; round < 200; ++round) {
    SingleFlight<int, int> flight;
    std::latch begun(1);
    std::latch joining(1);
    const std::jthread first([&] {
      const auto cancelled = [&]() -> int {
        begun.count_down();
        joining.wait();
        std::this_thread::yield();
        throw Error(round % 2 == 0 ? Fault::kCancelled : Fault::kUnavailable, "");
      };
      EXPECT_THROW(flight.run(1, cancelled), Error);
    });
    begun.wait();
    joining.count_down();
    EXPECT_EQ(flight.run(1, [] { return 7; }), 7);
  }
}

}  // namespace
}  // namespace terrace
