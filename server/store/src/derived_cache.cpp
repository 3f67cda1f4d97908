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

SharedBytes DerivedCache::get(const Bytes& key, const std::function<Bytes()>& make, Keep keep) {
  std::unique_lock lock(mutex_);
  if (const SharedBytes* kept = memory_.find(key)) return *kept;
  const auto [entry, first] = being_made_.try_emplace(key);
  if (!first) {
    const auto value = entry->second;
    lock.unlock();
    return value.get();
  }
  std::promise<SharedBytes> promise;
  entry->second = promise.get_future();
  lock.unlock();

  SharedBytes value;
  try {
    value = std::make_shared<const Bytes>(load_or_make(key, make, keep));
  } catch (...) {
    promise.set_exception(std::current_exception());
    lock.lock();
    being_made_.erase(entry);
    throw;
  }
  promise.set_value(value);

  lock.lock();
  being_made_.erase(entry);
  memory_.put(key, value, value->capacity() + key.size() + kEntryOverheadBytes);
  return value;
}

SharedBytes DerivedCache::find(const Bytes& key) {
  std::unique_lock lock(mutex_);
  if (const SharedBytes* kept = memory_.find(key)) return *kept;
  lock.unlock();
  try {
    auto value = disk_ ? disk_->get(key) : std::nullopt;
    return value ? std::make_shared<const Bytes>(*std::move(value)) : nullptr;
  } catch (const Error&) {
    return nullptr;
  }
}

Bytes DerivedCache::load_or_make(const Bytes& key, const std::function<Bytes()>& make, Keep keep) {
  // A full or failing disk only means making the value again next time.
  const auto on_disk = [&](const auto& action) {
    try {
      if (disk_ && keep == Keep::kOnDisk) action();
      return true;
    } catch (const Error&) {
      return false;
    }
  };
  std::optional<Bytes> value;
  const bool disk_works = on_disk([&] { value = disk_->get(key); });
  if (value) return *std::move(value);
  value = make();
  ++made_;
  if (disk_works) on_disk([&] { disk_->put(std::array{BlobCache::Entry{key, *value}}); });
  return *std::move(value);
}

}  // namespace terrace::inline store
