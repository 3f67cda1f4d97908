#include "terrace/command/terminal.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <csignal>
#include <iostream>
#include <thread>

#include "terrace/core/error.hpp"

namespace terrace::inline command {

std::stop_token stop_on_signal() {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  const std::stop_source source;
  std::thread([signals, source] {
    int number = 0;
    sigwait(&signals, &number);
    source.request_stop();
    sigwait(&signals, &number);
    _exit(1);
  }).detach();
  return source.get_token();
}

ProgressBar::ProgressBar() : visible_(isatty(STDERR_FILENO) != 0) {}

ProgressBar::~ProgressBar() {
  erase();
}

void ProgressBar::erase() {
  if (visible_ && first_share_ >= 0) std::cerr << "\r\033[K";
  first_share_ = -1;
}

void ProgressBar::show(double share, std::string_view text) {
  constexpr int kCells = 20;
  const Clock::time_point now = Clock::now();
  if (!visible_ || now - drawn_ < std::chrono::milliseconds(80)) return;
  drawn_ = now;
  share = std::clamp(share, 0.0, 1.0);
  if (first_share_ < 0 || share < first_share_) {
    first_share_ = share;
    started_ = now;
  }
  const auto filled = static_cast<int>(share * kCells);
  std::string line = "[" + std::string(filled, '#') + std::string(kCells - filled, ' ') + "] ";
  line += text;
  if (share > first_share_) {
    const double spent = std::chrono::duration<double>(now - started_).count();
    const auto left = std::llround(std::min(1e6, spent * (1 - share) / (share - first_share_)));
    line += ", " + (left < 120 ? std::to_string(left) + " s" : std::to_string(left / 60) + " min") +
            " left";
  }
  winsize size{};
  if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 1) {
    line.resize(std::min<std::size_t>(line.size(), size.ws_col - 1));
  }
  std::cerr << "\r" + line + "\033[K";
}

std::string bytes_text(std::uint64_t bytes) {
  const auto in_units = [&](double unit) {
    return decimal(std::round(static_cast<double>(bytes) / unit * 10) / 10);
  };
  if (bytes < 1000) return std::to_string(bytes) + " B";
  return bytes < 1'000'000 ? in_units(1e3) + " kB" : in_units(1e6) + " MB";
}

void print_note(const std::string& note) {
  std::cerr << "note: " << note << '\n';
}

}  // namespace terrace::inline command
