#pragma once

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <mutex>
#include <span>

#include "terrace/core/bytes.hpp"

namespace terrace::inline base {

// For large temporary files: TMPDIR, or else /var/tmp, since many systems keep /tmp in memory.
std::filesystem::path spill_folder();

// A nameless file in that folder, for what does not fit in memory. It is made on first use.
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

  // Where some bytes were appended.
  struct Place {
    std::int64_t offset = 0;
    std::size_t size = 0;
  };
  Place append(std::span<const std::byte> bytes);
  [[nodiscard]] Bytes read(Place place) const;

 private:
  std::mutex mutex_;
  int descriptor_ = -1;
  std::int64_t size_ = 0;
};

}  // namespace terrace::inline base
