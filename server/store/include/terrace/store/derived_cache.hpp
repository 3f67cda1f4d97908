#pragma once

#include <atomic>
#include <cstdint>
#include <filesystem>
#include <functional>
#include <future>
#include <list>
#include <map>
#include <memory>
#include <mutex>

#include "terrace/core/bytes.hpp"

namespace terrace {

class BlobCache;

// What is made from tiles on first use. A key on disk names the exact content that it was made
// from, so neither an edit nor a restored backup meets a stale entry. One in memory may name a
// revision. The file can be deleted whenever the server is stopped.
class DerivedCache {
 public:
  enum class Keep : std::uint8_t { kInMemory, kOnDisk };

  // With an empty path nothing is kept on disk. A damaged file is replaced.
  DerivedCache(const std::filesystem::path& path, std::uint64_t disk_bytes);
  ~DerivedCache();

  // However many threads ask for one key at once, `make` runs once.
  SharedBytes get(const Bytes& key, const std::function<Bytes()>& make, Keep keep = Keep::kOnDisk);
  // Null if `get` would have to make the value.
  SharedBytes find(const Bytes& key);

  [[nodiscard]] std::uint64_t made() const { return made_; }

 private:
  struct Entry {
    std::shared_future<SharedBytes> value;
    std::list<Bytes>::iterator age;  // set once the value is there
    std::size_t size = 0;
  };

  Bytes load_or_make(const Bytes& key, const std::function<Bytes()>& make, Keep keep);

  std::unique_ptr<BlobCache> disk_;
  std::atomic<std::uint64_t> made_ = 0;
  std::mutex mutex_;
  std::map<Bytes, Entry> memory_;
  std::list<Bytes> oldest_first_;
  std::size_t memory_bytes_ = 0;
};

}  // namespace terrace
