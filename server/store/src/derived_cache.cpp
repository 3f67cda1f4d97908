#include "terrace/store/derived_cache.hpp"

#include "terrace/core/error.hpp"
#include "terrace/sqlite/blob_cache.hpp"

namespace terrace {
namespace {

constexpr std::size_t kMemoryBytes = std::size_t{64} << 20;
constexpr std::size_t kEntryOverheadBytes = 256;

}  // namespace

DerivedCache::DerivedCache(const std::filesystem::path& path, std::uint64_t disk_bytes) {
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
  const auto [entry, first] = memory_.try_emplace(key);
  if (!first) {
    if (entry->second.size != 0) {
      oldest_first_.splice(oldest_first_.end(), oldest_first_, entry->second.age);
    }
    const auto value = entry->second.value;
    lock.unlock();
    return value.get();
  }
  std::promise<SharedBytes> promise;
  entry->second.value = promise.get_future();
  lock.unlock();

  SharedBytes value;
  try {
    value = std::make_shared<const Bytes>(load_or_make(key, make, keep));
  } catch (...) {
    promise.set_exception(std::current_exception());
    lock.lock();
    memory_.erase(entry);
    throw;
  }
  promise.set_value(value);

  lock.lock();
  entry->second.size = value->capacity() + 2 * key.size() + kEntryOverheadBytes;
  entry->second.age = oldest_first_.insert(oldest_first_.end(), key);
  for (memory_bytes_ += entry->second.size; memory_bytes_ > kMemoryBytes;
       oldest_first_.pop_front()) {
    memory_bytes_ -= memory_.extract(oldest_first_.front()).mapped().size;
  }
  return value;
}

SharedBytes DerivedCache::find(const Bytes& key) {
  std::unique_lock lock(mutex_);
  if (const auto entry = memory_.find(key); entry != memory_.end() && entry->second.size != 0) {
    return entry->second.value.get();
  }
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

}  // namespace terrace
