#include "terrace/session/retry_policy.hpp"

#include <algorithm>

namespace terrace::inline session {
namespace {

constexpr std::chrono::milliseconds kFirstPause{100};
constexpr std::chrono::milliseconds kLongestPause{10'000};
// For a server that has never answered, and may well be the wrong one.
constexpr int kFirstAttempts = 6;
constexpr std::chrono::seconds kFirstPatience{45};

}  // namespace

void RetryPolicy::note_progress(SessionTime now) {
  failures_ = 0;
  progressed_ = now;
}

std::optional<SessionTime> RetryPolicy::pause_after(const LinkLost& loss, GiveUp give_up,
                                                    SessionTime now, double chance) {
  ++failures_;
  if (hopeless(loss, give_up, now - progressed_)) return std::nullopt;
  if (failures_ == 1) return SessionTime::zero();
  const auto longest = std::min(kFirstPause * (1 << std::min(failures_ - 2, 16)), kLongestPause);
  return std::chrono::duration_cast<SessionTime>(longest * (1 + chance) / 2);
}

bool RetryPolicy::seems_dead(SessionTime now) const {
  constexpr int kTellingFailures = 4;
  return failures_ >= kTellingFailures || (failures_ > 0 && now - progressed_ >= kLongestPause);
}

bool RetryPolicy::hopeless(const LinkLost& loss, GiveUp give_up, SessionTime waited) const {
  if (give_up == GiveUp::kNever) return false;
  if (!reached_ && (loss.refused() || failures_ >= kFirstAttempts || waited >= kFirstPatience))
    return true;
  return waited >= patience_;
}

}  // namespace terrace::inline session
