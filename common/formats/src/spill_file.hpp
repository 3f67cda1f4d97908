#pragma once

#include <cstdint>
#include <mutex>
#include <span>

#include "terrace/core/window.hpp"

namespace terrace {

// A nameless temporary file of doubles, for what does not fit in memory. Offsets count doubles.
// Safe from several threads.
class SpillFile {
 public:
  SpillFile() = default;
  ~SpillFile();
  SpillFile(const SpillFile&) = delete;
  SpillFile& operator=(const SpillFile&) = delete;

  // The offset of `count` new places, each to be written before it is read.
  std::int64_t reserve(std::int64_t count);
  void write(std::int64_t offset, std::span<const double> values) const;
  void read(std::int64_t offset, std::span<double> values) const;

 private:
  std::mutex mutex_;
  int descriptor_ = -1;
  std::int64_t size_ = 0;
};

// A raster's place in a spill file, row by row.
struct SpilledRaster {
  const SpillFile* file = nullptr;
  std::int64_t offset = 0;
  std::int64_t width = 0;

  void write(const Window& window, std::span<const double> values) const;
  void read(const Window& window, std::span<double> values) const;
};

}  // namespace terrace
