#include "spill_store.hpp"

#include <utility>

namespace terrace::inline ingestion {
namespace {

constexpr std::size_t kUnspilledBytes = std::size_t{40} << 20;

}  // namespace

void SpillStore::put(TileKey key, Bytes bytes) {
  const std::lock_guard lock(mutex_);
  Item item{.size = bytes.size()};
  if (memory_bytes_ + item.size <= kUnspilledBytes) {
    memory_bytes_ += item.size;
    item.bytes = std::move(bytes);
  } else {
    const auto gap = gaps_.extract(item.size);
    item.offset = gap ? gap.mapped() : file_.reserve(std::ssize(bytes));
    file_.write(item.offset, std::as_bytes(std::span(bytes)));
  }
  items_.emplace(key, std::move(item));
}

std::optional<Bytes> SpillStore::take(TileKey key) {
  const std::lock_guard lock(mutex_);
  auto node = items_.extract(key);
  if (!node) return std::nullopt;
  Item& item = node.mapped();
  memory_bytes_ -= item.bytes.size();
  if (item.bytes.empty()) {
    item.bytes.resize(item.size);
    file_.read(item.offset, std::as_writable_bytes(std::span(item.bytes)));
    gaps_.emplace(item.size, item.offset);
  }
  return std::move(item.bytes);
}

}  // namespace terrace::inline ingestion
