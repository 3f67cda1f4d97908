#pragma once

#include <cstdint>
#include <filesystem>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "terrace/sqlite/database.hpp"

namespace terrace {

// Checksummed blobs by key. Past its capacity it drops those that were used longest ago.
// Threads and processes may share one.
class BlobCache {
 public:
  struct Entry {
    Bytes key;
    ByteView value;
  };

  // An empty path keeps the blobs in memory.
  BlobCache(const std::filesystem::path& path, std::uint64_t capacity_bytes);

  // Nothing for a blob that is missing or fails its checksum.
  std::optional<Bytes> get(ByteView key);
  // All or none of them.
  void put(std::span<const Entry> entries);
  // The keys that start with `prefix`, the last used first.
  std::vector<Bytes> keys(ByteView prefix);

 private:
  void evict();

  std::mutex mutex_;
  Database database_;
  std::uint64_t capacity_;
  std::vector<std::int64_t> recently_read_;  // noted with the next put, so that reads never write
};

}  // namespace terrace
