#pragma once

#include <chrono>
#include <cstdint>
#include <stop_token>
#include <string>
#include <string_view>

namespace terrace::inline command {

// Turns the first SIGINT or SIGTERM into a request to stop; a second ends the program at once.
// Call it before any thread starts.
std::stop_token stop_on_signal();

// One line on standard error, if that is a terminal. It is erased at the end.
class ProgressBar {
 public:
  ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();

  [[nodiscard]] bool visible() const { return visible_; }
  // Adds the time left, once the pace is known.
  void show(double share, std::string_view text);
  void erase();

 private:
  using Clock = std::chrono::steady_clock;

  bool visible_;
  Clock::time_point started_;
  Clock::time_point drawn_;
  double first_share_ = -1;
};

// Such as "812 B" or "3.4 MB".
std::string bytes_text(std::uint64_t bytes);

// On standard error, since it is no part of the result.
void print_note(const std::string& note);

}  // namespace terrace::inline command
