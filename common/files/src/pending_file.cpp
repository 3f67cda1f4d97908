#include "terrace/files/pending_file.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <fstream>
#include <random>

#include "terrace/core/error.hpp"

namespace terrace::inline files {

std::string temporary_name() {
  std::random_device random;
  return ".terrace-" + std::to_string(std::uint64_t{random()} << 32 | random()) + ".tmp";
}

PendingFile::PendingFile(const std::filesystem::path& target) : name_(in_quotes(target.string())) {
  // Through a link, it is the file at its end that is replaced.
  std::error_code error;
  target_ = std::filesystem::weakly_canonical(std::filesystem::absolute(target, error), error);
  if (error) fail(error.value());
  struct stat old{};
  const bool replaces = stat(target_.c_str(), &old) == 0;
  if (replaces && !S_ISREG(old.st_mode)) {
    throw Error(Fault::kBadRequest,
                "cannot write " + name_ + ": it is a folder or a device; name a file");
  }
  path_ = (target_.parent_path() / temporary_name()).string();
  const int descriptor = open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor < 0) fail(errno);
  if (replaces) fchmod(descriptor, (old.st_mode & 0777) | S_IRUSR | S_IWUSR);
  close(descriptor);
}

PendingFile::~PendingFile() {
  unlink(path_.c_str());
}

void PendingFile::fail(int error_number, const std::string& detail) const {
  const std::string start = "cannot write " + name_ + ": ";
  switch (error_number) {
    case ENOENT:
    case ENOTDIR:
      throw Error(Fault::kNotFound,
                  start + "its folder does not exist; make it, or choose another");
    case EACCES:
    case EPERM:
    case EROFS:
      throw Error(Fault::kBadRequest, start + "its folder may not be written to; choose another");
    case ENOSPC:
    case EDQUOT:
    case EFBIG:
      throw Error(Fault::kUnavailable,
                  start + "the disk or a quota is full; free some space, or ask for less");
    default:
      throw Error(Fault::kUnavailable, start + std::generic_category().message(error_number) +
                                           detail + "; choose another place");
  }
}

void PendingFile::commit() {
  // Without the sync, a crash could leave the new name on an empty file.
  const int descriptor = open(path_.c_str(), O_WRONLY | O_CLOEXEC);
  if (descriptor < 0) fail(errno);
  const int error_number = fdatasync(descriptor) == 0 ? 0 : errno;
  close(descriptor);
  if (error_number != 0) fail(error_number);
  if (rename(path_.c_str(), target_.c_str()) != 0) fail(errno);
}

void PendingFile::commit_durably() {
  commit();
  if (const int error_number = sync_folder(target_.parent_path())) fail(error_number);
}

int sync_folder(const std::filesystem::path& folder) {
  const int descriptor = open(folder.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return errno;
  const int error_number = fsync(descriptor) == 0 ? 0 : errno;
  close(descriptor);
  return error_number;
}

void check_writable(const std::filesystem::path& path) {
  const PendingFile trial(path);
}

void replace_file(const std::filesystem::path& path, ByteView bytes) {
  PendingFile pending(path);
  std::ofstream file(pending.path(), std::ios::binary);
  file << as_text(bytes);
  file.close();
  if (!file) pending.fail(errno);
  pending.commit();
}

}  // namespace terrace::inline files
