#include <array>
#include <atomic>
#include <thread>

#include "postgres_link.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"

namespace terrace::inline store {
namespace {

// The streams are compressed already, so the blobs are stored as they come.
constexpr const char* kPostgresTables = R"sql(
  CREATE SCHEMA IF NOT EXISTS terrace;
  CREATE TABLE format (version bigint NOT NULL);
  CREATE TABLE datasets (
    name text PRIMARY KEY, identity bigint NOT NULL UNIQUE, revision bigint NOT NULL,
    record bytea NOT NULL);
  CREATE TABLE tiles (
    dataset bigint, level bigint, y bigint, x bigint, part bigint, revision bigint NOT NULL,
    checksum bigint NOT NULL, bytes bytea NOT NULL, PRIMARY KEY (dataset, level, y, x, part));
  ALTER TABLE tiles ALTER bytes SET STORAGE EXTERNAL;
  CREATE TABLE edits (
    dataset bigint, id bytea, revision bigint NOT NULL, PRIMARY KEY (dataset, id));
  CREATE TABLE tokens (
    id text PRIMARY KEY, hash bytea NOT NULL UNIQUE, scope bigint NOT NULL, dataset text NOT NULL,
    number bigint NOT NULL);
  INSERT INTO format VALUES (1);
)sql";

// From version 1, and so on.
constexpr std::array kPostgresUpgrades{R"sql(
  ALTER TABLE tokens ADD COLUMN name bytea NOT NULL DEFAULT '';
  CREATE TABLE history (
    dataset bigint, kind bigint, level bigint, y bigint, x bigint, number bigint,
    checksum bigint NOT NULL, bytes bytea NOT NULL,
    PRIMARY KEY (dataset, kind, level, y, x, number));
  ALTER TABLE history ALTER bytes SET STORAGE EXTERNAL;
)sql"};
static_assert(kPostgresUpgrades.size() + 1 == kStoreVersion);

// Counts what has been heard of commits, this process's own at once.
using CommitCounter = std::atomic<std::uint64_t>;

// Of advisory locks. Alone it is the writers' lock, and with a name's checksum a dataset's claim.
constexpr std::string_view kLockKey = "1414681171";

std::string claim_key(const std::string& name) {
  return std::string(kLockKey) + ", " + std::to_string(checksum(as_bytes(name)) >> 1);
}

class PostgresConnection final : public SqlConnection, public Claim {
 public:
  PostgresConnection(const std::string& url, CommitCounter& commits, Opening opening)
      : link_(url), commits_(commits) {
    // A commit must be on disk before it is acknowledged, whatever the database's default. The
    // keepalives free the writers' lock when its holder's machine has gone. Plans made while the
    // tables were empty would scan them for each tile of the first import.
    link_.script(
        "SET search_path = terrace; SET enable_seqscan = off; SET jit = off;"
        "SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 2;"
        "SET tcp_keepalives_count = 5;"
        "SELECT set_config('synchronous_commit', 'on', false) "
        "WHERE current_setting('synchronous_commit') = 'off';"
        "SET lock_timeout = " +
        std::to_string(std::chrono::milliseconds(limits::kStoreWait).count()));
    const int found = version();
    if (found == 0 && opening != Opening::kCreateOrUpgrade)
      throw Error(Fault::kNotFound, "the database holds no store; check its URL");
    if (found == kStoreVersion || opening == Opening::kAsItIs || (found > 0 && !may_upgrade()))
      return;
    begin_writing(limits::kStoreWait);
    for (int from = version(); from < kStoreVersion; ++from)
      link_.script(from == 0 ? kPostgresTables : kPostgresUpgrades[from - 1]);
    link_.script("UPDATE format SET version = " + std::to_string(kStoreVersion) + "; COMMIT");
    version_ = kStoreVersion;
  }

  // 0 if there are no tables. Another process may upgrade older ones at any time.
  int version() override {
    if (version_ == kStoreVersion) return version_;
    bool found = false;
    link_.run("SELECT FROM pg_tables WHERE schemaname = 'terrace' AND tablename = 'format'", {},
              [&](const SqlRow& /*row*/) { found = true; });
    if (!found) return 0;
    link_.run("SELECT max(version) FROM format", {},
              [&](const SqlRow& row) { version_ = static_cast<int>(row.integer(0)); });
    if (version_ < 1 || version_ > kStoreVersion)
      check_version("PostgreSQL store", version_, kStoreVersion);
    return version_;
  }

  void begin_reading() override { link_.script("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"); }

  // There is one writer at a time, so each of its statements sees the same store.
  void begin_writing(std::chrono::milliseconds wait) override {
    link_.script("BEGIN ISOLATION LEVEL READ COMMITTED; SET LOCAL lock_timeout = " +
                 std::to_string(wait.count()) + "; SELECT pg_advisory_xact_lock(" +
                 std::string(kLockKey) + ")");
  }

  bool is_claimed(const std::string& name) override {
    return !link_.holds("SELECT pg_try_advisory_xact_lock_shared(" + claim_key(name) + ")");
  }

  // It lasts as long as the connection.
  bool take_claim(const std::string& name) {
    try {
      link_.script("SELECT pg_advisory_lock(" + claim_key(name) + ")");
      return true;
    } catch (const StoreBusy&) {
      return false;
    }
  }

  void run(const char* sql, std::span<const SqlValue> values, const EachRow& each) override {
    link_.run(sql, values, each);
  }

  // Autovacuum does this, and PostgreSQL has tools of its own for its pages.
  void release_free_space() override {}
  std::vector<std::string> structural_faults() override { return {}; }

  void commit() override {
    link_.script("NOTIFY terrace; COMMIT");
    ++commits_;
  }

  bool roll_back() noexcept override { return link_.roll_back(); }

 private:
  bool may_upgrade() {
    return link_.holds(
        "SELECT pg_has_role(relowner, 'USAGE') AND current_setting('transaction_read_only') = "
        "'off' "
        "FROM pg_class WHERE oid = 'tokens'::regclass");
  }

  int version_ = 0;
  PostgresLink link_;
  CommitCounter& commits_;
};

class PostgresFeed final : public ChangeFeed {
 public:
  PostgresFeed(std::string url, CommitCounter& commits) : url_(std::move(url)), commits_(commits) {
    listen();
  }

  [[nodiscard]] std::optional<std::uint64_t> stamp() const override {
    return listening_ ? std::optional(commits_.load()) : std::nullopt;
  }

  void wait(std::chrono::milliseconds at_most) override {
    const auto now = std::chrono::steady_clock::now();
    try {
      if (link_) {
        if (link_->await_notice(at_most) || now >= next_look_) renew_stamp();
      } else if (now >= next_look_) {
        listen();
      } else {
        std::this_thread::sleep_for(at_most);
      }
    } catch (const Error&) {
      listening_ = false;
      link_.reset();
      next_look_ = std::chrono::steady_clock::now() + kRetryInterval;
    }
  }

 private:
  static constexpr std::chrono::milliseconds kRetryInterval{250};
  // A link can die in silence, so even without news a stamp is good for only this long.
  static constexpr std::chrono::seconds kStampLife{2};

  void listen() {
    link_.emplace(url_).script("LISTEN terrace");
    renew_stamp();
    listening_ = true;
  }

  void renew_stamp() {
    ++commits_;
    next_look_ = std::chrono::steady_clock::now() + kStampLife;
  }

  std::string url_;
  CommitCounter& commits_;
  std::optional<PostgresLink> link_;
  std::atomic<bool> listening_ = false;
  std::chrono::steady_clock::time_point next_look_;
};

class PostgresEngine final : public SqlEngine {
 public:
  PostgresEngine(std::string url, Opening opening) : url_(std::move(url)), opening_(opening) {}

  std::unique_ptr<SqlConnection> connect() override {
    return std::make_unique<PostgresConnection>(url_, commits_, opening_);
  }
  std::unique_ptr<Claim> claim(const std::string& name) override {
    auto holder = std::make_unique<PostgresConnection>(url_, commits_, opening_);
    return holder->take_claim(name) ? std::move(holder) : nullptr;
  }
  std::unique_ptr<ChangeFeed> follow() override {
    return std::make_unique<PostgresFeed>(url_, commits_);
  }
  [[nodiscard]] std::size_t max_connections() const override {
    return limits::kMaxDatabaseConnections;
  }

 private:
  std::string url_;
  Opening opening_;
  CommitCounter commits_ = 0;
};

}  // namespace

std::unique_ptr<SqlEngine> postgres_engine(const std::string& url, Opening opening) {
  return std::make_unique<PostgresEngine>(url, opening);
}

}  // namespace terrace::inline store
