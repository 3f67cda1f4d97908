#include "shelf.hpp"

#include <unistd.h>

#include <cstdlib>
#include <string>
#include <utility>

#include "terrace/core/error.hpp"

namespace terrace {
namespace {

constexpr std::size_t kShelfMemoryBytes = std::size_t{40} << 20;

void check_temporary_file(bool worked) {
  if (worked) return;
  throw Error(Fault::kUnavailable,
              "cannot use a temporary file; point TMPDIR at a writable folder with free space");
}

}  // namespace

int Shelf::descriptor() {
  if (!file_) {
    const char* folder = std::getenv("TMPDIR");
    std::string name = std::string(folder != nullptr ? folder : "/tmp") + "/terrace-XXXXXX";
    const int opened = mkstemp(name.data());
    check_temporary_file(opened >= 0);
    unlink(name.c_str());
    file_.reset(fdopen(opened, "r+b"));
    check_temporary_file(file_ != nullptr);
  }
  return fileno(file_.get());
}

void Shelf::put(TileKey key, Bytes bytes) {
  const std::lock_guard lock(mutex_);
  Item item{.size = bytes.size()};
  if (memory_bytes_ + item.size <= kShelfMemoryBytes) {
    memory_bytes_ += item.size;
    item.bytes = std::move(bytes);
  } else {
    const auto size = static_cast<off_t>(item.size);
    const auto gap = gaps_.extract(item.size);
    item.offset = gap ? gap.mapped() : std::exchange(file_size_, file_size_ + size);
    check_temporary_file(pwrite(descriptor(), bytes.data(), item.size, item.offset) == size);
  }
  items_.emplace(key, std::move(item));
}

std::optional<Bytes> Shelf::take(TileKey key) {
  const std::lock_guard lock(mutex_);
  auto node = items_.extract(key);
  if (!node) return std::nullopt;
  Item& item = node.mapped();
  memory_bytes_ -= item.bytes.size();
  if (item.bytes.empty()) {
    item.bytes.resize(item.size);
    check_temporary_file(pread(descriptor(), item.bytes.data(), item.size, item.offset) ==
                         static_cast<ssize_t>(item.size));
    gaps_.emplace(item.size, item.offset);
  }
  return std::move(item.bytes);
}

}  // namespace terrace
