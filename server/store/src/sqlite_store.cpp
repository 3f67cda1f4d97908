#include <mutex>

#include "terrace/core/error.hpp"
#include "terrace/sqlite/database.hpp"
#include "terrace/store/store.hpp"

namespace terrace {
namespace {

constexpr Schema kStoreSchema{"store", 0x54525253, 1, R"sql(
  CREATE TABLE datasets (
    name TEXT PRIMARY KEY, identity INTEGER NOT NULL UNIQUE, revision INTEGER NOT NULL,
    crs TEXT NOT NULL, geographic INTEGER NOT NULL, unit_metres REAL NOT NULL,
    origin_x REAL NOT NULL, origin_y REAL NOT NULL, column_x REAL NOT NULL, column_y REAL NOT NULL,
    row_x REAL NOT NULL, row_y REAL NOT NULL,
    x0 INTEGER NOT NULL, y0 INTEGER NOT NULL, x1 INTEGER NOT NULL, y1 INTEGER NOT NULL,
    vertical_datum TEXT NOT NULL, step_exponent INTEGER NOT NULL, loss INTEGER NOT NULL,
    lowest INTEGER NOT NULL, highest INTEGER NOT NULL);
  CREATE TABLE tiles (
    dataset INTEGER NOT NULL, level INTEGER NOT NULL, y INTEGER NOT NULL, x INTEGER NOT NULL,
    part INTEGER NOT NULL, revision INTEGER NOT NULL, checksum INTEGER NOT NULL,
    bytes BLOB NOT NULL, UNIQUE (dataset, level, y, x, part));
  CREATE TABLE edits (
    dataset INTEGER NOT NULL, id BLOB NOT NULL, revision INTEGER NOT NULL,
    PRIMARY KEY (dataset, id)) WITHOUT ROWID;
  CREATE TABLE tokens (
    id TEXT PRIMARY KEY, hash BLOB NOT NULL UNIQUE, scope INTEGER NOT NULL, dataset TEXT NOT NULL);
)sql",
                              true};

DatasetInfo dataset_from(const Rows& row) {
  const auto ticks = [&](int column) { return static_cast<Ticks>(row.integer(column)); };
  return {.name = row.text(0),
          .identity = static_cast<std::uint64_t>(row.integer(1)),
          .revision = static_cast<std::uint64_t>(row.integer(2)),
          .geometry = {row.text(3),
                       row.integer(4) != 0,
                       row.real(5),
                       {row.real(6), row.real(7)},
                       {row.real(8), row.real(9)},
                       {row.real(10), row.real(11)}},
          .extent = {row.integer(12), row.integer(13), row.integer(14), row.integer(15)},
          .vertical_datum = row.text(16),
          .precision = Step::from_exponent(static_cast<int>(row.integer(17))),
          .loss = ticks(18),
          .lowest = ticks(19),
          .highest = ticks(20)};
}

Grant grant_from(const Rows& row) {
  return {row.text(0), row.integer(1) == 0 ? Scope::kRead : Scope::kWrite, row.text(2)};
}

class ConnectionPool {
 public:
  explicit ConnectionPool(std::filesystem::path path) : path_(std::move(path)) { give(take()); }

  std::unique_ptr<Database> take() {
    std::unique_lock lock(mutex_);
    if (idle_.empty()) {
      lock.unlock();
      return std::make_unique<Database>(path_, kStoreSchema);
    }
    auto database = std::move(idle_.back());
    idle_.pop_back();
    return database;
  }

  void give(std::unique_ptr<Database> database) {
    database->roll_back();
    const std::lock_guard lock(mutex_);
    idle_.push_back(std::move(database));
  }

 private:
  std::filesystem::path path_;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Database>> idle_;
};

// A snapshot is a transaction that only reads.
class SqliteTransaction final : public Transaction {
 public:
  // `turn` keeps this process's writers in line, which is fairer than SQLite's polling.
  SqliteTransaction(ConnectionPool& pool, std::unique_lock<std::mutex> turn)
      : turn_(std::move(turn)), pool_(pool), database_(pool.take()) {
    database_->run(turn_ ? "BEGIN IMMEDIATE" : "BEGIN");
  }
  ~SqliteTransaction() override { pool_.give(std::move(database_)); }

  std::vector<DatasetInfo> datasets() override {
    const std::lock_guard lock(mutex_);
    std::vector<DatasetInfo> all;
    for (Rows rows = database_->query("SELECT * FROM datasets ORDER BY name"); rows.next();) {
      all.push_back(dataset_from(rows));
    }
    return all;
  }

  std::optional<DatasetInfo> find(std::string_view name) override {
    const std::lock_guard lock(mutex_);
    Rows row = database_->query("SELECT * FROM datasets WHERE name = ?", name);
    return row.next() ? std::optional(dataset_from(row)) : std::nullopt;
  }

  std::optional<StoredPart> read(const DatasetInfo& dataset, TileKey key, TilePart part) override {
    const std::lock_guard lock(mutex_);
    Rows row = database_->query(
        "SELECT revision, checksum, bytes FROM tiles "
        "WHERE dataset = ? AND level = ? AND y = ? AND x = ? AND part = ?",
        dataset.identity, key.level, key.y, key.x, static_cast<int>(part));
    if (!row.next()) return std::nullopt;
    const ByteView bytes = row.blob(2);
    if (checksum(bytes) != row.integer(1)) {
      throw Error(Fault::kDamaged, "tile " + to_string(key) + " of " + in_quotes(dataset.name) +
                                       " is damaged; restore the store from a backup, or remove "
                                       "the dataset and import it again");
    }
    return StoredPart{{bytes.begin(), bytes.end()}, static_cast<std::uint64_t>(row.integer(0))};
  }

  std::optional<std::uint64_t> revision_of(const DatasetInfo& dataset,
                                           std::string_view edit_id) override {
    const std::lock_guard lock(mutex_);
    Rows row = database_->query("SELECT revision FROM edits WHERE dataset = ? AND id = ?",
                                dataset.identity, as_bytes(edit_id));
    return row.next() ? std::optional<std::uint64_t>(row.integer(0)) : std::nullopt;
  }

  std::vector<Grant> grants() override {
    const std::lock_guard lock(mutex_);
    std::vector<Grant> all;
    for (Rows rows = database_->query("SELECT id, scope, dataset FROM tokens ORDER BY rowid");
         rows.next();) {
      all.push_back(grant_from(rows));
    }
    return all;
  }

  std::optional<Grant> find_grant(ByteView token_hash) override {
    const std::lock_guard lock(mutex_);
    Rows row = database_->query("SELECT id, scope, dataset FROM tokens WHERE hash = ?", token_hash);
    return row.next() ? std::optional(grant_from(row)) : std::nullopt;
  }

  void write(const DatasetInfo& dataset, TileKey key, TilePart part, ByteView bytes) override {
    const std::lock_guard lock(mutex_);
    database_->run("REPLACE INTO tiles VALUES (?, ?, ?, ?, ?, ?, ?, ?)", dataset.identity,
                   key.level, key.y, key.x, static_cast<int>(part), dataset.revision,
                   checksum(bytes), bytes);
  }

  void put(const DatasetInfo& d, std::string_view edit_id) override {
    const std::lock_guard lock(mutex_);
    const GridGeometry& g = d.geometry;
    database_->run(
        "REPLACE INTO datasets VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, "
        "?)",
        d.name, d.identity, d.revision, g.crs, g.geographic, g.unit_metres, g.origin.x, g.origin.y,
        g.column.x, g.column.y, g.row.x, g.row.y, d.extent.x0, d.extent.y0, d.extent.x1,
        d.extent.y1, d.vertical_datum, d.precision.exponent(), d.loss, d.lowest, d.highest);
    if (edit_id.empty()) return;
    database_->run("INSERT INTO edits VALUES (?, ?, ?)", d.identity, as_bytes(edit_id), d.revision);
  }

  void remove(const DatasetInfo& dataset) override {
    const std::lock_guard lock(mutex_);
    database_->run("DELETE FROM datasets WHERE identity = ?", dataset.identity);
    database_->run("DELETE FROM tiles WHERE dataset = ?", dataset.identity);
    database_->run("DELETE FROM edits WHERE dataset = ?", dataset.identity);
    // Each step gives one page back to the disk.
    for (Rows pages = database_->query("PRAGMA incremental_vacuum"); pages.next();) {
    }
  }

  void add_grant(const Grant& grant, ByteView token_hash) override {
    const std::lock_guard lock(mutex_);
    database_->run("INSERT INTO tokens VALUES (?, ?, ?, ?)", grant.id, token_hash,
                   static_cast<int>(grant.scope), grant.dataset);
  }

  bool remove_grant(std::string_view id) override {
    const std::lock_guard lock(mutex_);
    return database_->run("DELETE FROM tokens WHERE id = ?", id) > 0;
  }

  void commit() override {
    const std::lock_guard lock(mutex_);
    database_->run("COMMIT");
  }

 private:
  std::unique_lock<std::mutex> turn_;
  ConnectionPool& pool_;
  std::mutex mutex_;
  std::unique_ptr<Database> database_;
};

class SqliteStore final : public Store {
 public:
  explicit SqliteStore(const std::filesystem::path& path) : pool_(path) {}

  std::unique_ptr<Snapshot> snapshot() override {
    return std::make_unique<SqliteTransaction>(pool_, std::unique_lock<std::mutex>());
  }
  std::unique_ptr<Transaction> begin() override {
    return std::make_unique<SqliteTransaction>(pool_, std::unique_lock(writer_));
  }

 private:
  ConnectionPool pool_;
  std::mutex writer_;
};

}  // namespace

std::unique_ptr<Store> open_store(const std::string& location) {
  if (location.empty() || location.find("://") != std::string::npos) {
    throw Error(Fault::kBadRequest, "a store is an SQLite file; give its path");
  }
  return std::make_unique<SqliteStore>(location);
}

}  // namespace terrace
