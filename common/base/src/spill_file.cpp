#include "terrace/base/spill_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>

#include "terrace/core/error.hpp"

namespace terrace::inline base {
namespace {

[[noreturn]] void throw_spill_failure() {
  throw Error(Fault::kUnavailable, "cannot use a temporary file (" +
                                       std::generic_category().message(errno) +
                                       "); set TMPDIR to a folder with free space");
}

template <class Byte, class Call>
void transfer(Call call, int descriptor, std::span<Byte> bytes, std::int64_t offset) {
  auto position = static_cast<off_t>(offset);
  while (!bytes.empty()) {
    const ssize_t done = call(descriptor, bytes.data(), bytes.size(), position);
    if (done < 0 && errno == EINTR) continue;
    if (done <= 0) throw_spill_failure();
    bytes = bytes.subspan(done);
    position += done;
  }
}

}  // namespace

std::filesystem::path spill_folder() {
  const char* chosen = std::getenv("TMPDIR");
  if (chosen != nullptr && *chosen != 0) return chosen;
  return access("/var/tmp", W_OK | X_OK) == 0 ? "/var/tmp" : "/tmp";
}

SpillFile::~SpillFile() {
  if (descriptor_ >= 0) close(descriptor_);
}

std::int64_t SpillFile::reserve(std::int64_t count) {
  const std::lock_guard lock(mutex_);
  if (descriptor_ < 0) {
    std::string name = spill_folder() / "terrace-XXXXXX";
    descriptor_ = mkostemp(name.data(), O_CLOEXEC);
    if (descriptor_ < 0) throw_spill_failure();
    unlink(name.c_str());
  }
  size_ += count;
  return size_ - count;
}

void SpillFile::write(std::int64_t offset, std::span<const std::byte> bytes) const {
  transfer(pwrite, descriptor_, bytes, offset);
}

void SpillFile::read(std::int64_t offset, std::span<std::byte> bytes) const {
  transfer(pread, descriptor_, bytes, offset);
}

SpillFile::Place SpillFile::append(std::span<const std::byte> bytes) {
  const Place place{reserve(std::ssize(bytes)), bytes.size()};
  write(place.offset, bytes);
  return place;
}

Bytes SpillFile::read(Place place) const {
  Bytes bytes(place.size);
  read(place.offset, std::as_writable_bytes(std::span(bytes)));
  return bytes;
}

}  // namespace terrace::inline base
