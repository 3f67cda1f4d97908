#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <mutex>

#include "terrace/base/blob_store.hpp"
#include "terrace/base/lru.hpp"
#include "terrace/base/single_flight.hpp"
#include "terrace/core/bytes.hpp"

namespace terrace::inline store {

// What is made from tiles on first use. A key on disk names the exact content that it was made
// from, so neither an edit nor a restored backup meets a stale entry. One in memory may name a
// revision. The file can be deleted whenever the server is stopped.
class DerivedCache {
 public:
  enum class Keep : std::uint8_t {
    kOnDisk,
    kInMemory,
    kUnlessOnDisk,  // in memory, but the disk may have it from another use
    kCopyInMemory,  // and it does not count as made
  };

  // With an empty path nothing is kept on disk. A damaged file is replaced.
  DerivedCache(const std::filesystem::path& path, std::uint64_t disk_bytes);
  ~DerivedCache();

  // However many threads ask for one key at once, `make` runs once.
  SharedBytes get(const Bytes& key, const std::function<Bytes()>& make, Keep keep = Keep::kOnDisk);
  // Null if `get` would have to make the value.
  SharedBytes find(const Bytes& key);

  [[nodiscard]] std::uint64_t made() const { return made_; }
  [[nodiscard]] std::uint64_t bytes_written() const { return bytes_written_; }
  // The last one, which cost only the keeping of a value.
  [[nodiscard]] std::optional<Error> disk_failure();

 private:
  SharedBytes in_memory(const Bytes& key);
  Bytes load_or_make(const Bytes& key, const std::function<Bytes()>& make, Keep keep);

  std::unique_ptr<BlobStore> disk_;
  std::atomic<std::uint64_t> made_ = 0;
  std::atomic<std::uint64_t> bytes_written_ = 0;
  std::mutex mutex_;
  std::optional<Error> disk_failure_;
  Lru<Bytes, SharedBytes> memory_;
  SingleFlight<Bytes, SharedBytes> being_made_;
};

}  // namespace terrace::inline store
