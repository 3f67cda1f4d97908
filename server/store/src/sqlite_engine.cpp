#include <array>
#include <atomic>
#include <thread>

#include "lock_file.hpp"
#include "sql_engine.hpp"
#include "store_files.hpp"
#include "terrace/core/error.hpp"
#include "terrace/sqlite/database.hpp"

namespace terrace::inline store {
namespace {

// From version 1, and so on.
constexpr std::array kStoreUpgrades{R"sql(
  ALTER TABLE tokens ADD COLUMN name BLOB NOT NULL DEFAULT x'';
  CREATE TABLE history (
    dataset INTEGER NOT NULL, kind INTEGER NOT NULL, level INTEGER NOT NULL, y INTEGER NOT NULL,
    x INTEGER NOT NULL, number INTEGER NOT NULL, checksum INTEGER NOT NULL, bytes BLOB NOT NULL,
    UNIQUE (dataset, kind, level, y, x, number));
)sql"};
static_assert(kStoreUpgrades.size() + 1 == kStoreVersion);

constexpr Schema kStoreSchema{"store", 0x54525253, kStoreVersion, R"sql(
  CREATE TABLE datasets (
    name TEXT PRIMARY KEY, identity INTEGER NOT NULL UNIQUE, revision INTEGER NOT NULL,
    record BLOB NOT NULL);
  CREATE TABLE tiles (
    dataset INTEGER NOT NULL, level INTEGER NOT NULL, y INTEGER NOT NULL, x INTEGER NOT NULL,
    part INTEGER NOT NULL, revision INTEGER NOT NULL, checksum INTEGER NOT NULL,
    bytes BLOB NOT NULL, UNIQUE (dataset, level, y, x, part));
  CREATE TABLE edits (
    dataset INTEGER NOT NULL, id BLOB NOT NULL, revision INTEGER NOT NULL,
    PRIMARY KEY (dataset, id)) WITHOUT ROWID;
  CREATE TABLE tokens (
    id TEXT PRIMARY KEY, hash BLOB NOT NULL UNIQUE, scope INTEGER NOT NULL, dataset TEXT NOT NULL,
    number INTEGER NOT NULL);
)sql", true, kStoreUpgrades};

class SqliteRow final : public SqlRow {
 public:
  explicit SqliteRow(const Rows& rows) : rows_(rows) {}
  [[nodiscard]] std::int64_t integer(int column) const override { return rows_.integer(column); }
  [[nodiscard]] ByteView blob(int column) const override { return rows_.blob(column); }

 private:
  const Rows& rows_;
};

class SqliteConnection final : public SqlConnection {
 public:
  SqliteConnection(Database database, const StoreFiles& files)
      : database_(std::move(database)), files_(files) {}

  void begin_reading() override {
    files_.check_in_place();
    database_.run("BEGIN");
  }

  void begin_writing(std::chrono::milliseconds wait) override {
    files_.check_in_place();
    if (!database_.begin_writing(wait)) throw StoreBusy();
  }

  bool is_claimed(const std::string& name) override { return is_locked(files_.claim_file(name)); }

  void run(const char* sql, std::span<const SqlValue> values, const EachRow& each) override {
    Rows rows = database_.query(sql);
    for (const SqlValue& value : values) std::visit([&](auto held) { rows.bind(held); }, value);
    while (rows.next()) each(SqliteRow(rows));
  }

  int version() override { return database_.version(); }

  // Each step gives one page back to the disk.
  void release_free_space() override {
    run("PRAGMA incremental_vacuum", {}, [](const SqlRow& /*page*/) {});
  }

  std::vector<std::string> structural_faults() override {
    std::vector<std::string> faults;
    run("PRAGMA integrity_check(20)", {}, [&](const SqlRow& row) {
      if (row.text(0) != "ok") faults.push_back("SQLite finds: " + printable(row.text(0)));
    });
    return faults;
  }

  // What went into a file that has lost its name must not be acknowledged.
  void commit() override {
    database_.run("COMMIT");
    files_.check_in_place();
  }

  bool roll_back() noexcept override {
    database_.roll_back();
    return true;
  }

 private:
  Database database_;
  const StoreFiles& files_;
};

class SqliteFeed final : public ChangeFeed {
 public:
  SqliteFeed(Database database, const StoreFiles& files)
      : database_(std::move(database)), files_(files), mark_(database_.commit_mark()) {}

  [[nodiscard]] std::optional<std::uint64_t> stamp() const override {
    return in_place_ ? std::optional(__atomic_load_n(mark_, __ATOMIC_ACQUIRE)) : std::nullopt;
  }

  void wait(std::chrono::milliseconds at_most) override {
    std::this_thread::sleep_for(at_most);
    in_place_ = files_.in_place();
  }

 private:
  Database database_;
  const StoreFiles& files_;
  const std::uint64_t* mark_;
  std::atomic<bool> in_place_ = true;
};

class SqliteEngine final : public SqlEngine {
 public:
  SqliteEngine(std::filesystem::path path, Opening opening)
      : path_(std::move(path)), first_(path_, kStoreSchema, opening), files_(path_) {}

  std::unique_ptr<SqlConnection> connect() override {
    return std::make_unique<SqliteConnection>(open_again(), files_);
  }
  std::unique_ptr<Claim> claim(const std::string& name) override {
    return lock_file(files_.claim_file(name), limits::kStoreWait);
  }
  std::unique_ptr<ChangeFeed> follow() override {
    return std::make_unique<SqliteFeed>(open_again(), files_);
  }
  [[nodiscard]] std::size_t max_connections() const override { return SIZE_MAX; }

 private:
  [[nodiscard]] Database open_again() const {
    files_.check_in_place();
    return {path_, kStoreSchema, Opening::kAsItIs};
  }

  std::filesystem::path path_;
  Database first_;  // while it is open, SQLite keeps the same log
  StoreFiles files_;
};

}  // namespace

std::unique_ptr<SqlEngine> sqlite_engine(const std::filesystem::path& path, Opening opening) {
  return std::make_unique<SqliteEngine>(path, opening);
}

}  // namespace terrace::inline store
