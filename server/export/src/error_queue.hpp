#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <vector>

namespace terrace::inline exports {

// Gives back the item of the largest error, to within 3%. That is much faster than a heap.
class ErrorQueue {
 public:
  struct Entry {
    double error = 0;  // in metres
    int item = 0;
  };

  [[nodiscard]] bool empty() const { return count_ == 0; }

  void push(Entry entry) {
    const std::size_t bin = rank_of(std::clamp(entry.error, kLeast, kMost)) - rank_of(kLeast);
    bins_[bin].push_back(entry);
    top_ = std::max(top_, bin);
    ++count_;
  }

  Entry pop() {
    while (bins_[top_].empty()) --top_;
    const Entry entry = bins_[top_].back();
    bins_[top_].pop_back();
    --count_;
    return entry;
  }

 private:
  static constexpr double kLeast = 1e-4;
  static constexpr double kMost = 1e5;

  // The exponent, and five bits more.
  static std::size_t rank_of(double error) { return std::bit_cast<std::uint64_t>(error) >> 47; }

  std::vector<std::vector<Entry>> bins_{rank_of(kMost) - rank_of(kLeast) + 1};
  std::size_t top_ = 0;
  std::size_t count_ = 0;
};

}  // namespace terrace::inline exports
