#include "cache_folder.hpp"

#include <cstdlib>
#include <set>
#include <utility>

#include "terrace/core/error.hpp"
#include "terrace/sqlite/blob_cache.hpp"

namespace terrace {
namespace {

void make_cache_folder(const std::filesystem::path& folder) {
  std::error_code failure;
  std::filesystem::create_directories(folder, failure);
  // The cache itself then fails to open, and says so.
  if (!failure || failure == std::errc::no_space_on_device || failure.value() == EDQUOT) return;
  throw Error(
      Fault::kBadRequest, Reason::kCacheUnusable,
      "cannot make the cache folder " + in_quotes(folder.string()) + " (" + failure.message() + ")",
      "choose another, or do without");
}

class ForgivingCache final : public BlobStore {
 public:
  explicit ForgivingCache(const ClientOptions& options)
      : file_(cache_file(options.cache_folder)),
        capacity_(options.cache_bytes),
        on_notice_(options.on_notice) {
    open();
  }

  std::optional<Bytes> get(ByteView key) override {
    const std::lock_guard lock(mutex_);
    std::optional<Bytes> found = memory_ ? memory_->get(key) : std::nullopt;
    if (!found) on_disk([&] { found = disk_->get(key); });
    return found;
  }

  void put(std::span<const Entry> entries) override {
    const std::lock_guard lock(mutex_);
    // A second try is on a new file.
    while (!memory_ && !on_disk([&] { disk_->put(entries); })) {
    }
    if (memory_) memory_->put(entries);
  }

  std::vector<Bytes> keys(ByteView prefix) override {
    const std::lock_guard lock(mutex_);
    std::vector<Bytes> found = memory_ ? memory_->keys(prefix) : std::vector<Bytes>();
    const std::set<Bytes> in_memory(found.begin(), found.end());
    on_disk([&] {
      for (Bytes& key : disk_->keys(prefix)) {
        if (!in_memory.contains(key)) found.push_back(std::move(key));
      }
    });
    return found;
  }

 private:
  void open() {
    try {
      disk_ = std::make_unique<BlobCache>(file_, capacity_);
    } catch (const Error& error) {
      recover(error);
    }
  }

  template <class Use>
  bool on_disk(Use use) {
    if (!disk_) return false;
    try {
      use();
      return true;
    } catch (const Error& error) {
      recover(error);
      return false;
    }
  }

  void recover(const Error& error) {
    if (is_cache_damage(error) && !std::exchange(replaced_, true)) {
      disk_.reset();
      const std::string aside = file_.string() + ".damaged";
      std::error_code failure;
      std::filesystem::rename(file_, aside, failure);
      if (!failure) {
        remove_cache_file(file_);
        notify("the cache was damaged, so it starts afresh; the old file is " + in_quotes(aside));
        open();
        return;
      }
    }
    if (memory_) return;
    memory_ = std::make_unique<BlobCache>("", capacity_);
    notify("what arrives now is not kept on disk: " + std::string(error.what()));
  }

  void notify(const std::string& line) const {
    if (on_notice_) on_notice_(line);
  }

  std::filesystem::path file_;
  std::uint64_t capacity_;
  std::function<void(const std::string&)> on_notice_;
  std::mutex mutex_;
  std::unique_ptr<BlobCache> disk_;
  std::unique_ptr<BlobCache> memory_;  // takes all writes once the disk has failed
  bool replaced_ = false;
};

}  // namespace

bool is_cache_damage(const Error& error) {
  // A file whose header is gone passes for one of another kind.
  return error.fault() == Fault::kDamaged || error.fault() == Fault::kBadRequest;
}

void remove_cache_file(const std::filesystem::path& file) {
  std::error_code missing;
  for (const char* ending : {"", "-wal", "-shm"})
    std::filesystem::remove(file.string() + ending, missing);
}

std::filesystem::path default_cache_folder() {
  for (const auto& [variable, rest] :
       {std::pair{"XDG_CACHE_HOME", "terrace"}, {"HOME", ".cache/terrace"}}) {
    const char* value = secure_getenv(variable);
    if (value != nullptr && value[0] == '/') return std::filesystem::path(value) / rest;
  }
  return {};
}

std::shared_ptr<BlobStore> open_cache_blobs(const ClientOptions& options) {
  if (options.cache_folder.empty()) return std::make_shared<BlobCache>("", options.cache_bytes);
  make_cache_folder(options.cache_folder);
  if (options.offline)
    return std::make_shared<BlobCache>(cache_file(options.cache_folder), options.cache_bytes);
  return std::make_shared<ForgivingCache>(options);
}

}  // namespace terrace
