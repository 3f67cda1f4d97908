#pragma once

#include <cstdint>
#include <filesystem>
#include <mutex>
#include <optional>
#include <span>
#include <vector>

#include "terrace/base/blob_store.hpp"
#include "terrace/sqlite/database.hpp"

namespace terrace::inline sqlite {

// Checksummed blobs by key. Past its capacity it drops those that were used longest ago.
// Threads and processes may share one.
class BlobCache final : public BlobStore {
 public:
  // An empty path keeps the blobs in memory.
  BlobCache(const std::filesystem::path& path, std::uint64_t capacity_bytes);

  std::optional<Bytes> get(ByteView key) override;
  void put(std::span<const Entry> entries) override;
  std::vector<Bytes> keys(ByteView prefix) override;
  // These two are for the keys that start with `prefix`. The second hands the space back to the
  // disk.
  std::uint64_t bytes_under(ByteView prefix);
  void erase(std::span<const Bytes> prefixes);

 private:
  void evict();

  std::mutex mutex_;
  Database database_;
  std::uint64_t capacity_;
  std::vector<std::int64_t> recently_read_;  // noted with the next put, so that reads never write
};

}  // namespace terrace::inline sqlite
