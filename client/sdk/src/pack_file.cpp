#include "pack_file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>
#include <fstream>
#include <mutex>

#include "terrace/core/error.hpp"
#include "terrace/files/pending_file.hpp"

namespace terrace {

namespace {

// Where the file system has no locks, it does without.
class FolderLock {
 public:
  explicit FolderLock(const std::filesystem::path& folder)
      : descriptor_(open(folder.c_str(), O_RDONLY | O_CLOEXEC)) {
    if (descriptor_ >= 0) flock(descriptor_, LOCK_EX);
  }
  FolderLock(const FolderLock&) = delete;
  FolderLock& operator=(const FolderLock&) = delete;
  ~FolderLock() {
    if (descriptor_ >= 0) close(descriptor_);
  }

 private:
  int descriptor_;
};

}  // namespace

std::shared_ptr<Pack> open_pack(const std::filesystem::path& path) {
  struct OpenFile {
    std::mutex mutex;
    std::ifstream stream;
  };
  const auto file = std::make_shared<OpenFile>();
  std::error_code failure;
  if (std::filesystem::is_regular_file(path, failure))
    file->stream.open(path, std::ios::binary | std::ios::ate);
  if (!file->stream.is_open())
    throw Error(Fault::kNotFound, "cannot open the pack " + in_quotes(path.string()) +
                                      "; check the path, and that you may read it");
  const auto read = [file, path](std::uint64_t offset, std::span<std::uint8_t> bytes) {
    const std::lock_guard lock(file->mutex);
    std::string text(bytes.size(), '\0');
    file->stream.clear();
    if (!file->stream.seekg(static_cast<std::streamoff>(offset))
             .read(text.data(), std::ssize(text)))
      throw Error(Fault::kUnavailable, "cannot read the pack " + in_quotes(path.string()) +
                                           "; check its disk, or copy it again");
    std::ranges::copy(as_bytes(text), bytes.begin());
  };
  return std::make_shared<Pack>(path.string(), static_cast<std::uint64_t>(file->stream.tellg()),
                                read);
}

FileVersion version_of(const std::filesystem::path& path) {
  struct stat file{};
  if (stat(path.c_str(), &file) != 0 || file.st_size == 0) return std::nullopt;
  return std::array<std::int64_t, 4>{static_cast<std::int64_t>(file.st_ino), file.st_size,
                                     file.st_mtim.tv_sec, file.st_mtim.tv_nsec};
}

bool save_pack(Pack& pack, const std::filesystem::path& path, const FileVersion& read) {
  PendingFile pending(path);
  std::ofstream file(pending.path(), std::ios::binary);
  pack.write([&file](ByteView bytes) { file << as_text(bytes); });
  file.close();
  if (!file) pending.fail(errno);
  const FolderLock lock(std::filesystem::path(pending.path()).parent_path());
  if (version_of(path) != read) return false;
  pending.commit_durably();
  return true;
}

}  // namespace terrace
