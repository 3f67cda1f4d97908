#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

namespace terrace::inline wavelet {

// About 32 * log2(1 + value / 4), for values up to 1023: sizes matter to a model by their ratio.
inline constexpr auto kLogFeatures = [] {
  std::array<std::uint16_t, 1024> logs{};
  for (std::uint64_t value = 0; value < logs.size(); ++value) {
    std::uint64_t rest = (value + 4) << 14;
    int log = 0;
    for (; rest >> 17 != 0; rest >>= 1) ++log;
    for (int bit = 0; bit < 5; ++bit) {
      rest = rest * rest >> 16;
      log = 2 * log + static_cast<int>(rest >> 17);
      rest >>= rest >> 17;
    }
    logs[value] = static_cast<std::uint16_t>(log);
  }
  return logs;
}();

inline std::int32_t log_feature(std::uint32_t value) {
  return kLogFeatures[std::min<std::uint32_t>(value, kLogFeatures.size() - 1)];
}

inline std::int32_t signed_log_feature(std::int32_t value) {
  const std::int32_t log = log_feature(value < 0 ? -value : value);
  return value < 0 ? -log : log;
}

}  // namespace terrace::inline wavelet
