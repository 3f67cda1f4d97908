#include "spill_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>

#include "terrace/core/error.hpp"

namespace terrace {
namespace {

[[noreturn]] void throw_spill_failure() {
  throw Error(Fault::kUnavailable, "cannot use a temporary file (" +
                                       std::generic_category().message(errno) +
                                       "); set TMPDIR to a folder with free space");
}

template <class Byte, class Call>
void transfer(Call call, int descriptor, std::span<Byte> bytes, std::int64_t offset) {
  auto position = static_cast<off_t>(offset * sizeof(double));
  while (!bytes.empty()) {
    const ssize_t done = call(descriptor, bytes.data(), bytes.size(), position);
    if (done < 0 && errno == EINTR) continue;
    if (done <= 0) throw_spill_failure();
    bytes = bytes.subspan(done);
    position += done;
  }
}

}  // namespace

SpillFile::~SpillFile() {
  if (descriptor_ >= 0) close(descriptor_);
}

std::int64_t SpillFile::reserve(std::int64_t count) {
  const std::lock_guard lock(mutex_);
  if (descriptor_ < 0) {
    const char* folder = std::getenv("TMPDIR");
    std::string name = (folder != nullptr && *folder != 0 ? folder : "/tmp");
    name += "/terrace-XXXXXX";
    descriptor_ = mkostemp(name.data(), O_CLOEXEC);
    if (descriptor_ < 0) throw_spill_failure();
    unlink(name.c_str());
  }
  size_ += count;
  return size_ - count;
}

void SpillFile::write(std::int64_t offset, std::span<const double> values) const {
  transfer(pwrite, descriptor_, std::as_bytes(values), offset);
}

void SpillFile::read(std::int64_t offset, std::span<double> values) const {
  transfer(pread, descriptor_, std::as_writable_bytes(values), offset);
}

void SpilledRaster::write(const Window& window, std::span<const double> values) const {
  for (std::int64_t y = window.y0; y < window.y1; ++y) {
    file->write(offset + y * width + window.x0,
                values.subspan(window.offset_of({window.x0, y}), window.width()));
  }
}

void SpilledRaster::read(const Window& window, std::span<double> values) const {
  for (std::int64_t y = window.y0; y < window.y1; ++y) {
    file->read(offset + y * width + window.x0,
               values.subspan(window.offset_of({window.x0, y}), window.width()));
  }
}

}  // namespace terrace
