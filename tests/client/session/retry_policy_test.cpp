#include "terrace/session/retry_policy.hpp"

#include <gtest/gtest.h>

namespace terrace {
namespace {

using namespace std::chrono_literals;

TEST(RetryPolicy, BacksOffToTenSecondsAndStartsAgainAfterProgress) {
  RetryPolicy policy(2min);
  policy.note_connected();
  const auto pause = [&](double chance) {
    return policy.pause_after(LinkLost("cut"), GiveUp::kNever, 1h, chance);
  };
  for (const auto expected : {0ms, 100ms, 200ms, 400ms, 800ms, 1600ms, 3200ms, 6400ms, 10'000ms}) {
    EXPECT_EQ(pause(1), expected);
  }
  EXPECT_EQ(pause(0), 5s);
  policy.note_progress(1h);
  EXPECT_EQ(pause(1), 0s);
}

TEST(RetryPolicy, IsPatientOnlyWithAServerThatHasAnswered) {
  const LinkLost refused("refused", true);
  RetryPolicy policy(2min);
  EXPECT_FALSE(policy.pause_after(refused, GiveUp::kWithoutProgress, 0s, 0));
  EXPECT_TRUE(policy.pause_after(refused, GiveUp::kNever, 0s, 0));
  policy.note_connected();
  policy.note_progress(1h);
  EXPECT_TRUE(policy.pause_after(refused, GiveUp::kWithoutProgress, 1h + 119s, 0));
  EXPECT_FALSE(policy.pause_after(refused, GiveUp::kWithoutProgress, 1h + 120s, 0));
  EXPECT_TRUE(policy.pause_after(refused, GiveUp::kNever, 9h, 0));
}

}  // namespace
}  // namespace terrace
