#include "terrace/store/derived_cache.hpp"

#include "terrace/core/error.hpp"
#include "terrace/sqlite/blob_cache.hpp"

namespace terrace::inline store {
namespace {

constexpr std::size_t kMemoryBytes = std::size_t{64} << 20;
constexpr std::size_t kEntryOverheadBytes = 256;

}  // namespace

DerivedCache::DerivedCache(const std::filesystem::path& path, std::uint64_t disk_bytes)
    : memory_(kMemoryBytes) {
  if (path.empty()) return;
  try {
    disk_ = std::make_unique<BlobCache>(path, disk_bytes);
  } catch (const Error& error) {
    if (error.fault() != Fault::kDamaged && error.fault() != Fault::kUnsupported) throw;
    std::filesystem::remove(path);
    disk_ = std::make_unique<BlobCache>(path, disk_bytes);
  }
}

DerivedCache::~DerivedCache() = default;

SharedBytes DerivedCache::in_memory(const Bytes& key) {
  const std::lock_guard lock(mutex_);
  const SharedBytes* kept = memory_.find(key);
  return kept != nullptr ? *kept : nullptr;
}

SharedBytes DerivedCache::get(const Bytes& key, const std::function<Bytes()>& make, Keep keep) {
  if (SharedBytes kept = in_memory(key)) return kept;
  return being_made_.run(key, [&] {
    if (SharedBytes just_made = in_memory(key)) return just_made;
    auto value = std::make_shared<const Bytes>(load_or_make(key, make, keep));
    const std::lock_guard lock(mutex_);
    memory_.put(key, value, value->capacity() + key.size() + kEntryOverheadBytes);
    return value;
  });
}

SharedBytes DerivedCache::find(const Bytes& key) {
  if (SharedBytes kept = in_memory(key)) return kept;
  try {
    auto value = disk_ ? disk_->get(key) : std::nullopt;
    return value ? std::make_shared<const Bytes>(*std::move(value)) : nullptr;
  } catch (const Error&) {
    return nullptr;
  }
}

std::optional<Error> DerivedCache::disk_failure() {
  const std::lock_guard lock(mutex_);
  return disk_failure_;
}

Bytes DerivedCache::load_or_make(const Bytes& key, const std::function<Bytes()>& make, Keep keep) {
  // A full or failing disk only means making the value again next time.
  const auto on_disk = [&](const auto& action) {
    try {
      if (disk_ && (keep == Keep::kOnDisk || keep == Keep::kUnlessOnDisk)) action();
      return true;
    } catch (const Error& error) {
      const std::lock_guard lock(mutex_);
      disk_failure_ = error;
      return false;
    }
  };
  std::optional<Bytes> value;
  const bool disk_works = on_disk([&] { value = disk_->get(key); });
  if (value) return *std::move(value);
  value = make();
  if (keep != Keep::kCopyInMemory) ++made_;
  if (disk_works && keep == Keep::kOnDisk) {
    on_disk([&] {
      disk_->put(std::array{BlobCache::Entry{key, *value}});
      bytes_written_ += value->size();
    });
  }
  return *std::move(value);
}

}  // namespace terrace::inline store
