#include "lock_file.hpp"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <thread>

namespace terrace::inline store {
namespace {

class LockFile final : public Claim {
 public:
  LockFile(std::filesystem::path path, int flags)
      : path_(std::move(path)), descriptor_(open(path_.c_str(), flags | O_CLOEXEC, 0644)) {}
  LockFile(const LockFile&) = delete;
  LockFile& operator=(const LockFile&) = delete;
  ~LockFile() override {
    if (owned_) unlink(path_.c_str());
    if (is_open()) close(descriptor_);
  }

  [[nodiscard]] bool is_open() const { return descriptor_ >= 0; }
  [[nodiscard]] bool can_share() const { return flock(descriptor_, LOCK_SH | LOCK_NB) == 0; }

  // Its last owner may have removed the file since this opened it.
  bool take() {
    struct stat facts{};
    owned_ = flock(descriptor_, LOCK_EX | LOCK_NB) == 0 && fstat(descriptor_, &facts) == 0 &&
             facts.st_nlink > 0;
    return owned_;
  }

 private:
  std::filesystem::path path_;
  int descriptor_;
  bool owned_ = false;
};

}  // namespace

std::unique_ptr<Claim> lock_file(const std::filesystem::path& path,
                                 std::chrono::milliseconds wait) {
  constexpr std::chrono::milliseconds kPause{10};
  for (; wait.count() >= 0; wait -= kPause) {
    auto file = std::make_unique<LockFile>(path, O_RDONLY | O_CREAT);
    if (!file->is_open()) {
      throw Error(Fault::kUnavailable, "cannot write beside the store (" +
                                           std::generic_category().message(errno) +
                                           "); check that its folder is writable");
    }
    if (file->take()) return file;
    std::this_thread::sleep_for(kPause);
  }
  return nullptr;
}

bool is_locked(const std::filesystem::path& path) {
  const LockFile file(path, O_RDONLY);
  return file.is_open() && !file.can_share();
}

}  // namespace terrace::inline store
