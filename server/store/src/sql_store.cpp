#include "sql_store.hpp"

#include <algorithm>
#include <array>

#include "connection_pool.hpp"
#include "dataset_record.hpp"
#include "terrace/core/error.hpp"

namespace terrace::inline store {
namespace {

template <class Value>
SqlValue sql_value(const Value& value) {
  if constexpr (std::is_integral_v<Value> || std::is_enum_v<Value>) {
    return static_cast<std::int64_t>(value);
  } else if constexpr (std::is_convertible_v<Value, ByteView>) {
    return ByteView(value);
  } else {
    return std::string_view(value);
  }
}

// PostgreSQL fails on text that is not in its encoding, where the answer should be "no such name".
bool is_plain_ascii(std::string_view text) {
  return std::ranges::all_of(text, [](char c) { return c >= ' ' && c <= '~'; });
}

// It covers the key too, so that a damaged index cannot pass one tile off as another.
std::uint32_t part_checksum(const DatasetInfo& dataset, StoredKey key, TilePart part,
                            ByteView bytes) {
  Bytes covered{static_cast<std::uint8_t>(part)};
  put_varint(covered, dataset.identity);
  for (const int number : {key.level, key.x, key.y}) put_signed(covered, number);
  put_u32(covered, checksum(bytes));
  return checksum(covered);
}

std::uint32_t row_checksum(const DatasetInfo& dataset, Shelf shelf, const HistoryRow& row) {
  Bytes covered;
  put_varint(covered, row.number);
  put_u32(covered,
          part_checksum(dataset, shelf.tile, static_cast<TilePart>(shelf.kind), row.bytes));
  return checksum(covered);
}

// A snapshot is a transaction that only reads.
class SqlTransaction final : public Transaction {
 public:
  explicit SqlTransaction(ConnectionPool& pool)
      : connection_(pool.lend(&SqlConnection::begin_reading)) {}
  // `writer` keeps this process's writers in line, which is fairer than SQLite's polling.
  SqlTransaction(ConnectionPool& pool, std::mutex& writer, std::chrono::milliseconds wait)
      : turn_(writer),
        connection_(pool.lend([wait](SqlConnection& lent) { lent.begin_writing(wait); })) {}

  std::vector<DatasetHead> heads() override {
    // A record starts with its checksum.
    auto all =
        select("SELECT name, identity, revision, substr(record, 1, 4) FROM datasets",
               [](const SqlRow& row) {
                 return DatasetHead{row.text(0), row.whole(1), row.whole(2), checksum(row.blob(3))};
               });
    std::ranges::sort(all);
    return all;
  }

  std::optional<DatasetInfo> find(std::string_view name) override {
    if (!is_plain_ascii(name)) return std::nullopt;
    const auto records = select(
        "SELECT record FROM datasets WHERE name = $1",
        [](const SqlRow& row) { return row.text(0); }, name);
    if (records.empty()) return std::nullopt;
    return from_record(name, as_bytes(records[0]));
  }

  std::optional<StoredPart> read(const DatasetInfo& dataset, StoredKey key,
                                 TilePart part) override {
    auto found = select(
        "SELECT revision, checksum, bytes FROM tiles "
        "WHERE dataset = $1 AND level = $2 AND y = $3 AND x = $4 AND part = $5",
        [](const SqlRow& row) {
          const ByteView bytes = row.blob(2);
          return std::pair(StoredPart{{bytes.begin(), bytes.end()}, row.whole(0)}, row.whole(1));
        },
        dataset.identity, key.level, key.y, key.x, part);
    if (found.empty()) return std::nullopt;
    auto& [stored, sum] = found[0];
    if (part_checksum(dataset, key, part, stored.bytes) != sum) {
      throw Error(Fault::kDamaged, "tile " + to_string(key) + " of " + in_quotes(dataset.name) +
                                       " is damaged; restore the store from a backup, or remove "
                                       "the dataset and import it again");
    }
    return std::move(stored);
  }

  std::optional<std::uint64_t> revision_of(const DatasetInfo& dataset,
                                           std::string_view edit_id) override {
    const auto found = select(
        "SELECT revision FROM edits WHERE dataset = $1 AND id = $2",
        [](const SqlRow& row) { return row.whole(0); }, dataset.identity, as_bytes(edit_id));
    return found.empty() ? std::nullopt : std::optional(found[0]);
  }

  std::vector<PartKey> parts(const DatasetInfo& dataset) override {
    return select(
        "SELECT level, x, y, part FROM tiles WHERE dataset = $1 ORDER BY level, y, x, part",
        [](const SqlRow& row) {
          const auto number = [&](int column) { return static_cast<int>(row.integer(column)); };
          return PartKey{{number(0), number(1), number(2)}, static_cast<TilePart>(number(3))};
        },
        dataset.identity);
  }

  std::vector<AppliedEdit> edits(const DatasetInfo& dataset) override {
    return select(
        "SELECT id, revision FROM edits WHERE dataset = $1 ORDER BY revision",
        [](const SqlRow& row) { return AppliedEdit{row.text(0), row.whole(1)}; }, dataset.identity);
  }

  std::vector<Grant> grants() override {
    return select(has_history()
                      ? "SELECT id, scope, dataset, hash, name FROM tokens ORDER BY number"
                      : "SELECT id, scope, dataset, hash, '' FROM tokens ORDER BY number",
                  [](const SqlRow& row) {
                    const ByteView hash = row.blob(3);
                    return Grant{row.text(0), row.integer(1) == 1 ? Scope::kWrite : Scope::kRead,
                                 row.text(2), Bytes(hash.begin(), hash.end()), row.text(4)};
                  });
  }

  std::vector<HistoryRow> history(const DatasetInfo& dataset, Shelf shelf, Numbers range) override {
    if (!has_history()) return {};
    bool sound = true;
    auto rows = select(
        "SELECT number, checksum, bytes FROM history WHERE dataset = $1 AND kind = $2 AND "
        "level = $3 AND y = $4 AND x = $5 AND number BETWEEN $6 AND $7 ORDER BY number",
        [&](const SqlRow& row) {
          HistoryRow found{row.whole(0), {row.blob(2).begin(), row.blob(2).end()}};
          sound = sound && row_checksum(dataset, shelf, found) == row.whole(1);
          return found;
        },
        dataset.identity, shelf.kind, shelf.tile.level, shelf.tile.y, shelf.tile.x, range.first,
        range.last);
    if (sound) return rows;
    throw Error(Fault::kDamaged, "the history of " + in_quotes(dataset.name) +
                                     " is damaged; restore the store from a backup");
  }

  std::uint64_t last_in_history(const DatasetInfo& dataset, Shelf shelf) override {
    if (!has_history()) return 0;
    return select(
               "SELECT coalesce(max(number), 0) FROM history WHERE dataset = $1 AND kind = $2 AND "
               "level = $3 AND y = $4 AND x = $5",
               [](const SqlRow& row) { return row.whole(0); }, dataset.identity, shelf.kind,
               shelf.tile.level, shelf.tile.y, shelf.tile.x)
        .front();
  }

  std::vector<Shelf> shelves(const DatasetInfo& dataset) override {
    if (!has_history()) return {};
    return select(
        "SELECT DISTINCT kind, level, y, x FROM history WHERE dataset = $1 ORDER BY 1, 2, 3, 4",
        [](const SqlRow& row) {
          const auto number = [&](int column) { return static_cast<int>(row.integer(column)); };
          return Shelf{static_cast<ShelfKind>(number(0)), {number(1), number(3), number(2)}};
        },
        dataset.identity);
  }

  std::vector<std::string> structural_faults() override {
    std::vector<std::string> faults;
    use([&] { faults = connection_->structural_faults(); });
    if (!faults.empty()) return faults;
    return select(
        "SELECT count(*) FROM tiles WHERE dataset NOT IN (SELECT identity FROM datasets) "
        "GROUP BY dataset",
        [](const SqlRow& row) {
          return std::to_string(row.integer(0)) + " parts of tiles belong to no dataset";
        });
  }

  void write(const DatasetInfo& dataset, StoredKey key, TilePart part, ByteView bytes) override {
    run("INSERT INTO tiles VALUES ($1, $2, $3, $4, $5, $6, $7, $8) "
        "ON CONFLICT (dataset, level, y, x, part) DO UPDATE SET revision = excluded.revision, "
        "checksum = excluded.checksum, bytes = excluded.bytes",
        dataset.identity, key.level, key.y, key.x, part, dataset.revision,
        part_checksum(dataset, key, part, bytes), bytes);
  }

  void put(const DatasetInfo& dataset, std::string_view edit_id) override {
    run("INSERT INTO datasets VALUES ($1, $2, $3, $4) ON CONFLICT (name) DO UPDATE SET "
        "identity = excluded.identity, revision = excluded.revision, record = excluded.record",
        dataset.name, dataset.identity, dataset.revision, to_record(dataset));
    if (edit_id.empty()) return;
    run("INSERT INTO edits VALUES ($1, $2, $3)", dataset.identity, as_bytes(edit_id),
        dataset.revision);
  }

  void erase(const DatasetInfo& dataset, StoredKey key, TilePart part) override {
    run("DELETE FROM tiles WHERE dataset = $1 AND level = $2 AND y = $3 AND x = $4 AND part = $5",
        dataset.identity, key.level, key.y, key.x, part);
  }

  void put_history(const DatasetInfo& dataset, Shelf shelf, const HistoryRow& row) override {
    run("INSERT INTO history VALUES ($1, $2, $3, $4, $5, $6, $7, $8) "
        "ON CONFLICT (dataset, kind, level, y, x, number) DO UPDATE SET "
        "checksum = excluded.checksum, bytes = excluded.bytes",
        dataset.identity, shelf.kind, shelf.tile.level, shelf.tile.y, shelf.tile.x, row.number,
        row_checksum(dataset, shelf, row), row.bytes);
  }

  void erase_history(const DatasetInfo& dataset, Shelf shelf, Numbers range) override {
    run("DELETE FROM history WHERE dataset = $1 AND kind = $2 AND level = $3 AND y = $4 AND "
        "x = $5 AND number BETWEEN $6 AND $7",
        dataset.identity, shelf.kind, shelf.tile.level, shelf.tile.y, shelf.tile.x, range.first,
        range.last);
  }

  void rename(const DatasetInfo& dataset, const std::string& name) override {
    check_dataset_name(name);
    if (std::ranges::count(heads(), name, &DatasetHead::name) > 0) {
      throw Error(Fault::kConflict,
                  "there is a dataset " + in_quotes(name) + " already; choose another name");
    }
    DatasetInfo renamed = dataset;
    renamed.name = name;
    run("DELETE FROM datasets WHERE identity = $1", dataset.identity);
    put(renamed, "");
    run("UPDATE tokens SET dataset = $1 WHERE dataset = $2", name, dataset.name);
  }

  void release_free_space() override {
    use([&] { connection_->release_free_space(); });
  }

  void remove(std::uint64_t identity) override {
    run("DELETE FROM datasets WHERE identity = $1", identity);
    run("DELETE FROM tiles WHERE dataset = $1", identity);
    run("DELETE FROM edits WHERE dataset = $1", identity);
    run("DELETE FROM history WHERE dataset = $1", identity);
    release_free_space();
  }

  void add_grant(const Grant& grant) override {
    run("INSERT INTO tokens SELECT $1, $2, $3, $4, coalesce(max(number), 0) + 1, $5 FROM tokens",
        grant.id, grant.token_hash, grant.scope, grant.dataset, as_bytes(grant.name));
  }

  bool remove_grant(std::string_view id) override {
    const auto id_of = [](const SqlRow& row) { return row.text(0); };
    return is_plain_ascii(id) &&
           !select("DELETE FROM tokens WHERE id = $1 RETURNING id", id_of, id).empty();
  }

  bool is_claimed(const std::string& name) override {
    bool claimed = false;
    use([&] { claimed = connection_->is_claimed(name); });
    return claimed;
  }

  void commit() override {
    use([&] { connection_->commit(); });
  }

 private:
  bool has_history() {
    int version = 0;
    use([&] { version = connection_->version(); });
    return version > 1;
  }

  // SQLite may answer a failure by rolling back. Were another thread to go on writing, each of its
  // statements would then be committed alone.
  void use(const std::function<void()>& action) {
    const std::lock_guard lock(mutex_);
    if (failure_) std::rethrow_exception(failure_);
    try {
      action();
    } catch (const Error&) {
      if (turn_) failure_ = std::current_exception();
      throw;
    }
  }

  template <class Make, class... Values>
  auto select(const char* sql, Make make, const Values&... values)
      -> std::vector<std::invoke_result_t<Make, const SqlRow&>> {
    const std::array<SqlValue, sizeof...(Values)> bound{sql_value(values)...};
    std::vector<std::invoke_result_t<Make, const SqlRow&>> made;
    use([&] {
      connection_->run(sql, bound, [&](const SqlRow& row) { made.push_back(make(row)); });
    });
    return made;
  }

  template <class... Values>
  void run(const char* sql, const Values&... values) {
    const std::array<SqlValue, sizeof...(Values)> bound{sql_value(values)...};
    use([&] { connection_->run(sql, bound, nullptr); });
  }

  std::unique_lock<std::mutex> turn_;
  ConnectionPool::Loan connection_;
  std::mutex mutex_;
  std::exception_ptr failure_;
};

class SqlStore final : public Store {
 public:
  explicit SqlStore(std::unique_ptr<SqlEngine> engine)
      : engine_(std::move(engine)), pool_(*engine_) {}

  std::unique_ptr<Snapshot> snapshot() override { return std::make_unique<SqlTransaction>(pool_); }
  std::unique_ptr<Transaction> begin_within(std::chrono::milliseconds wait) override {
    return std::make_unique<SqlTransaction>(pool_, writer_, wait);
  }
  std::unique_ptr<Claim> claim(const std::string& name) override {
    std::unique_ptr<Claim> claim = engine_->claim(name);
    if (!claim) throw StoreBusy::with_dataset(name);
    // A write that began before the claim has ended once another can begin.
    begin();
    return claim;
  }
  std::unique_ptr<ChangeFeed> follow() override { return engine_->follow(); }

 private:
  std::unique_ptr<SqlEngine> engine_;
  ConnectionPool pool_;
  std::mutex writer_;
};

}  // namespace

std::unique_ptr<Store> sql_store(std::unique_ptr<SqlEngine> engine) {
  return std::make_unique<SqlStore>(std::move(engine));
}

}  // namespace terrace::inline store
