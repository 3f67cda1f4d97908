#include "terrace/sqlite/blob_cache.hpp"

#include <algorithm>

namespace terrace::inline sqlite {
namespace {

// The values have a table of their own, so that marking a blob as used does not rewrite it.
constexpr Schema kCacheSchema{"cache", 0x54525243, 1, R"sql(
  CREATE TABLE entries (
    id INTEGER PRIMARY KEY, key BLOB NOT NULL UNIQUE, size INTEGER NOT NULL,
    checksum INTEGER NOT NULL, used INTEGER NOT NULL);
  CREATE INDEX entries_by_use ON entries (used);
  CREATE TABLE blobs (id INTEGER PRIMARY KEY, value BLOB NOT NULL);
  CREATE TABLE totals (size INTEGER NOT NULL, clock INTEGER NOT NULL);
  INSERT INTO totals VALUES (0, 0);
  CREATE TRIGGER entry_added AFTER INSERT ON entries BEGIN
    UPDATE totals SET size = size + new.size;
  END;
  CREATE TRIGGER entry_dropped AFTER DELETE ON entries BEGIN
    UPDATE totals SET size = size - old.size;
    DELETE FROM blobs WHERE id = old.id;
  END;
)sql",
                              false};

constexpr std::size_t kRowOverheadBytes = 48;
constexpr std::size_t kMaxRecentReads = 4096;

// Every key with the prefix sorts before this. None of a cache's is all ones for so long.
Bytes end_of_prefix(ByteView prefix) {
  Bytes after(prefix.begin(), prefix.end());
  while (!after.empty() && ++after.back() == 0) after.pop_back();
  return after.empty() ? Bytes(prefix.size() + 16, UINT8_MAX) : after;
}

}  // namespace

BlobCache::BlobCache(const std::filesystem::path& path, std::uint64_t capacity_bytes)
    : database_(path, kCacheSchema), capacity_(capacity_bytes) {}

std::optional<Bytes> BlobCache::get(ByteView key) {
  const std::lock_guard lock(mutex_);
  Rows row = database_.query(
      "SELECT id, checksum, value FROM entries JOIN blobs USING (id) WHERE key = ?", key);
  if (!row.next()) return std::nullopt;
  const ByteView value = row.blob(2);
  if (checksum(value) != row.integer(1)) return std::nullopt;
  if (recently_read_.size() < kMaxRecentReads) recently_read_.push_back(row.integer(0));
  return Bytes(value.begin(), value.end());
}

void BlobCache::put(std::span<const Entry> entries) {
  const std::lock_guard lock(mutex_);
  try {
    database_.run("BEGIN IMMEDIATE");
    database_.run("UPDATE totals SET clock = clock + 1");
    for (const std::int64_t id : recently_read_) {
      database_.run("UPDATE entries SET used = (SELECT clock FROM totals) WHERE id = ?", id);
    }
    recently_read_.clear();
    for (const auto& [key, value] : entries) {
      database_.run("DELETE FROM entries WHERE key = ?", ByteView(key));
      database_.run(
          "INSERT INTO entries (key, size, checksum, used) SELECT ?, ?, ?, clock FROM totals",
          ByteView(key), 2 * key.size() + value.size() + kRowOverheadBytes, checksum(value));
      database_.run("INSERT INTO blobs VALUES (last_insert_rowid(), ?)", value);
    }
    evict();
    database_.run("COMMIT");
  } catch (...) {
    database_.roll_back();
    throw;
  }
}

void BlobCache::evict() {
  while (
      database_.run("DELETE FROM entries WHERE id = (SELECT id FROM entries ORDER BY used LIMIT 1) "
                    "AND (SELECT size FROM totals) > ?",
                    capacity_) > 0) {
  }
  // New blobs reuse a few free pages; only many are worth handing back to the disk.
  const auto free_bytes = [this] {
    Rows row = database_.query(
        "SELECT freelist_count * page_size FROM pragma_freelist_count, pragma_page_size");
    return row.next() ? static_cast<std::uint64_t>(row.integer(0)) : 0;
  };
  if (free_bytes() > capacity_ / 8) database_.script("PRAGMA incremental_vacuum");
}

std::vector<Bytes> BlobCache::keys(ByteView prefix) {
  const Bytes after = end_of_prefix(prefix);
  const std::lock_guard lock(mutex_);
  std::vector<Bytes> found;
  Rows rows =
      database_.query("SELECT key FROM entries WHERE key >= ? AND key < ? ORDER BY used DESC",
                      prefix, ByteView(after));
  while (rows.next()) found.emplace_back(rows.blob(0).begin(), rows.blob(0).end());
  return found;
}

std::uint64_t BlobCache::bytes_under(ByteView prefix) {
  const std::lock_guard lock(mutex_);
  Rows total = database_.query("SELECT sum(size) FROM entries WHERE key >= ? AND key < ?", prefix,
                               ByteView(end_of_prefix(prefix)));
  return total.next() ? total.integer(0) : 0;
}

void BlobCache::erase(std::span<const Bytes> prefixes) {
  const std::lock_guard lock(mutex_);
  for (const Bytes& prefix : prefixes)
    database_.run("DELETE FROM entries WHERE key >= ? AND key < ?", ByteView(prefix),
                  ByteView(end_of_prefix(prefix)));
  database_.script("PRAGMA incremental_vacuum");
}

}  // namespace terrace::inline sqlite
