#include "destination.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <random>

#include "terrace/core/error.hpp"

namespace terrace {
namespace {

std::string unique_name() {
  std::random_device random;
  return ".terrace-" + std::to_string(std::uint64_t{random()} << 32 | random()) + ".tmp";
}

}  // namespace

Destination::Destination() : name_("the file"), path_("/vsimem/" + unique_name()) {}

Destination::Destination(const std::filesystem::path& target) : name_(in_quotes(target.string())) {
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
  path_ = (target_.parent_path() / unique_name()).string();
  const int descriptor = open(path_.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor < 0) fail(errno);
  if (replaces) fchmod(descriptor, (old.st_mode & 0777) | S_IRUSR | S_IWUSR);
  close(descriptor);
}

Destination::~Destination() {
  VSIUnlink(path_.c_str());
}

void Destination::fail(int error_number) const {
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
                                           gdal_.detail() + "; choose another place");
  }
}

void Destination::commit() {
  // Without the sync, a crash could leave the new name on an empty file.
  const int descriptor = open(path_.c_str(), O_WRONLY | O_CLOEXEC);
  if (descriptor < 0) fail(errno);
  const int error_number = fdatasync(descriptor) == 0 ? 0 : errno;
  close(descriptor);
  if (error_number != 0) fail(error_number);
  if (rename(path_.c_str(), target_.c_str()) != 0) fail(errno);
}

Bytes Destination::bytes() const {
  vsi_l_offset size = 0;
  const GByte* data = VSIGetMemFileBuffer(path_.c_str(), &size, FALSE);
  return {data, data + size};
}

OutputStream::OutputStream(const Destination& destination)
    : destination_(destination), file_(VSIFOpenL(destination.path().c_str(), "wb")) {
  if (!file_) destination_.fail(errno);
}

void OutputStream::number(double value, char after) {
  std::array<char, 400> digits;  // room for any double
  char* end =
      std::to_chars(digits.begin(), digits.end() - 1, value + 0.0, std::chars_format::fixed).ptr;
  *end++ = after;
  text({digits.data(), end});
}

void OutputStream::integer(std::int64_t value, char after) {
  std::array<char, 24> digits;
  char* end = std::to_chars(digits.begin(), digits.end() - 1, value).ptr;
  *end++ = after;
  text({digits.data(), end});
}

void OutputStream::flush() {
  if (VSIFWriteL(buffer_.data(), 1, buffer_.size(), file_.get()) != buffer_.size()) {
    destination_.fail(errno);
  }
  buffer_.clear();
}

void OutputStream::close() {
  flush();
  if (VSIFCloseL(file_.release()) != 0) destination_.fail(errno);
}

}  // namespace terrace
