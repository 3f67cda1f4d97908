#pragma once

#include <ctime>

namespace terrace::inline scene {

// The processor time that the calling thread has used, which other programs' load leaves alone.
inline double thread_seconds() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + static_cast<double>(time.tv_nsec) * 1e-9;
}

}  // namespace terrace::inline scene
