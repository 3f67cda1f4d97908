#pragma once

#include <cstddef>
#include <cstdint>
#include <mutex>
#include <span>

namespace terrace::inline base {

// A nameless temporary file, for what does not fit in memory. It is made on first use, in TMPDIR.
// Threads may share one.
class SpillFile {
 public:
  SpillFile() = default;
  ~SpillFile();
  SpillFile(const SpillFile&) = delete;
  SpillFile& operator=(const SpillFile&) = delete;

  // The offset of `count` new bytes, each to be written before it is read.
  std::int64_t reserve(std::int64_t count);
  void write(std::int64_t offset, std::span<const std::byte> bytes) const;
  void read(std::int64_t offset, std::span<std::byte> bytes) const;

 private:
  std::mutex mutex_;
  int descriptor_ = -1;
  std::int64_t size_ = 0;
};

}  // namespace terrace::inline base
