#include "terrace/sqlite/database.hpp"

#include <sqlite3.h>
#include <unistd.h>

#include <thread>

#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"

namespace terrace::inline sqlite {
namespace {

constexpr int kBusyMilliseconds = std::chrono::milliseconds(limits::kStoreWait).count();

std::string uri_of(const std::string& path) {
  std::string uri = "file:";
  for (const char c : path) {
    uri += c == '%' ? "%25" : c == '?' ? "%3f" : c == '#' ? "%23" : std::string(1, c);
  }
  return uri;
}

// Before 3.51.3, a checkpoint can lose the pages that another connection commits just as it starts:
// see "The WAL-Reset Bug" in SQLite's wal.html. So this stands in for SQLite's own hook, and holds
// the write lock through a second connection meanwhile. If a writer has the lock, that one's commit
// comes here in turn. The checkpoint on closing is safe, as it excludes all other connections.
int checkpoint_between_writes(void* /*context*/, sqlite3* connection, const char* name, int pages) {
  constexpr int kPagesPerCheckpoint = 1000;
  if (pages < kPagesPerCheckpoint) return SQLITE_OK;
  int moved = 0;
  sqlite3_file_control(connection, name, SQLITE_FCNTL_HAS_MOVED, &moved);
  sqlite3* guard = nullptr;
  if (moved == 0 &&
      sqlite3_open_v2(sqlite3_db_filename(connection, name), &guard,
                      SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX, nullptr) == SQLITE_OK &&
      sqlite3_exec(guard, "BEGIN IMMEDIATE", nullptr, nullptr, nullptr) == SQLITE_OK) {
    sqlite3_wal_checkpoint(connection, name);
  }
  sqlite3_close(guard);
  return SQLITE_OK;
}

}  // namespace

Rows::~Rows() {
  sqlite3_reset(statement_);
}

bool Rows::next() {
  const int result = sqlite3_step(statement_);
  database_.check(result);
  return result == SQLITE_ROW;
}

std::int64_t Rows::integer(int column) const {
  return sqlite3_column_int64(statement_, column);
}

ByteView Rows::blob(int column) const {
  const auto* bytes = static_cast<const std::uint8_t*>(sqlite3_column_blob(statement_, column));
  return {bytes, static_cast<std::size_t>(sqlite3_column_bytes(statement_, column))};
}

void Rows::bind_integer(std::int64_t value) {
  database_.check(sqlite3_bind_int64(statement_, ++bound_, value));
}

// SQLite reads a null pointer as NULL, so an empty value needs another.
void Rows::bind(std::string_view value) {
  database_.check(sqlite3_bind_text64(statement_, ++bound_, value.empty() ? "" : value.data(),
                                      value.size(), SQLITE_TRANSIENT, SQLITE_UTF8));
}

void Rows::bind(ByteView value) {
  const void* bytes = value.empty() ? static_cast<const void*>("") : value.data();
  database_.check(sqlite3_bind_blob64(statement_, ++bound_, bytes, value.size(), SQLITE_TRANSIENT));
}

void Database::Closer::operator()(sqlite3* connection) const {
  sqlite3_close_v2(connection);
}

void Database::Closer::operator()(sqlite3_stmt* statement) const {
  sqlite3_finalize(statement);
}

void Database::open(const Schema& schema, Opening opening) {
  // An absolute path cannot be taken for ":memory:" or a "file:" URI.
  const std::filesystem::path file = path_.empty() ? ":memory:" : std::filesystem::absolute(path_);
  const auto allows = [](const std::filesystem::path& path, int use) {
    return access(path.c_str(), use) == 0;
  };
  const bool has_log = allows(file.string() + "-wal", F_OK);
  read_only_ = schema.durable && allows(file, F_OK) &&
               (!allows(file, W_OK) || (!allows(file.parent_path(), W_OK) && !has_log));
  // Even a reader makes files beside a database in WAL mode, unless told that nobody writes to it.
  immutable_ = read_only_ && !has_log;
  const std::string name = immutable_ ? uri_of(file) + "?immutable=1" : file.string();
  const int create = opening == Opening::kCreateOrUpgrade ? SQLITE_OPEN_CREATE : 0;
  const int access =
      read_only_ ? SQLITE_OPEN_READONLY | SQLITE_OPEN_URI : SQLITE_OPEN_READWRITE | create;
  sqlite3* connection = nullptr;
  const int opened =
      sqlite3_open_v2(name.c_str(), &connection, access | SQLITE_OPEN_NOMUTEX, nullptr);
  connection_.reset(connection);
  check(opened);
  sqlite3_busy_timeout(connection, kBusyMilliseconds);
  sqlite3_wal_hook(connection, checkpoint_between_writes, nullptr);
}

Database::Database(std::filesystem::path path, const Schema& schema, Opening opening)
    : path_(std::move(path)), noun_(schema.noun) {
  const auto refuse_empty = [&] {
    throw Error(Fault::kDamaged, "the " + std::string(noun_) + " " + in_quotes(path_.string()) +
                                     " is empty, as after a copy that failed; use another copy");
  };
  // Opening an empty file would delete the log beside it.
  std::error_code missing;
  if (opening != Opening::kCreateOrUpgrade && std::filesystem::file_size(path_, missing) == 0)
    refuse_empty();
  open(schema, opening);
  version_ = checked_version(schema);
  if (version_ == 0 && opening != Opening::kCreateOrUpgrade) refuse_empty();
  left_old_ =
      version_ > 0 && version_ < schema.version && (read_only_ || opening == Opening::kAsItIs);
  if (left_old_ || (read_only_ && version_ > 0)) return;
  if (version_ == 0) {
    script("PRAGMA auto_vacuum = INCREMENTAL");
    // This pragma does not wait for another process that is creating the same file.
    for (int waited = 0; waited < kBusyMilliseconds; waited += 10) {
      if (sqlite3_exec(connection_.get(), "PRAGMA journal_mode = WAL", nullptr, nullptr, nullptr) !=
          SQLITE_BUSY) {
        break;
      }
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
  }
  script(schema.durable ? "PRAGMA synchronous = FULL" : "PRAGMA synchronous = NORMAL");
  script("PRAGMA journal_size_limit = 16777216");
  if (version_ == schema.version) return;
  script("BEGIN IMMEDIATE");
  for (version_ = checked_version(schema); version_ < schema.version; ++version_)
    script(version_ == 0 ? schema.tables : schema.upgrades[version_ - 1]);
  script("PRAGMA application_id = " + std::to_string(schema.application_id) +
         "; PRAGMA user_version = " + std::to_string(version_) + "; COMMIT");
}

int Database::checked_version(const Schema& schema) {
  Rows facts = query(
      "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema) "
      "FROM pragma_application_id, pragma_user_version");
  facts.next();
  if (facts.integer(0) == 0 && facts.integer(2) == 0) return 0;
  if (facts.integer(0) != schema.application_id) check(SQLITE_NOTADB);
  const auto version = static_cast<int>(facts.integer(1));
  if (version >= 1 && version <= schema.version) return version;
  check_version(std::string(noun_) + " " + in_quotes(path_.string()), version, schema.version);
  return version;
}

int Database::version() {
  if (!left_old_) return version_;
  // Its owner may have upgraded it since.
  Rows facts = query("SELECT user_version FROM pragma_user_version");
  facts.next();
  return static_cast<int>(facts.integer(0));
}

sqlite3_stmt* Database::prepare(const char* sql) {
  auto& statement = statements_[sql];
  if (!statement) {
    sqlite3_stmt* prepared = nullptr;
    check(sqlite3_prepare_v3(connection_.get(), sql, -1, SQLITE_PREPARE_PERSISTENT, &prepared,
                             nullptr));
    statement.reset(prepared);
  }
  return statement.get();
}

void Database::script(const std::string& sql) {
  check(sqlite3_exec(connection_.get(), sql.c_str(), nullptr, nullptr, nullptr));
}

bool Database::begin_writing(std::chrono::milliseconds wait) {
  sqlite3_busy_timeout(connection_.get(), static_cast<int>(wait.count()));
  const int result = sqlite3_exec(connection_.get(), "BEGIN IMMEDIATE", nullptr, nullptr, nullptr);
  sqlite3_busy_timeout(connection_.get(), kBusyMilliseconds);
  if (result != SQLITE_BUSY) check(result);
  return result != SQLITE_BUSY;
}

void Database::roll_back() noexcept {
  if (sqlite3_get_autocommit(connection_.get()) == 0) {
    sqlite3_exec(connection_.get(), "ROLLBACK", nullptr, nullptr, nullptr);
  }
}

// The word is the checksum in the WAL-index header, as SQLite's "WAL-mode File Format" lays it out.
// Of the header's two copies a writer fills this one last, so the commit can be read by then.
const std::uint64_t* Database::commit_mark() {
  constexpr int kIndexPageBytes = 32'768;
  constexpr int kChecksumOffset = 40;
  static constexpr std::uint64_t kNeverChanges = 0;
  if (immutable_) return &kNeverChanges;
  if (!read_only_) script("PRAGMA journal_mode = WAL");
  script("SELECT count(*) FROM sqlite_schema");
  sqlite3_file* file = nullptr;
  check(sqlite3_file_control(connection_.get(), "main", SQLITE_FCNTL_FILE_POINTER,
                             static_cast<void*>(&file)));
  volatile void* page = nullptr;
  file->pMethods->xShmMap(file, 0, kIndexPageBytes, 0, &page);
  if (page == nullptr) check(SQLITE_IOERR);
  return static_cast<const std::uint64_t*>(const_cast<void*>(page)) +
         kChecksumOffset / sizeof(std::uint64_t);
}

int Database::changes() const {
  return sqlite3_changes(connection_.get());
}

void Database::check(int result) const {
  if (result == SQLITE_OK || result == SQLITE_ROW || result == SQLITE_DONE) return;
  const std::string file = "the " + std::string(noun_) + " " + in_quotes(path_.string());
  const std::string cause = sqlite3_errmsg(connection_.get());
  switch (result) {
    case SQLITE_NOTADB:
      throw Error(Fault::kBadRequest, in_quotes(path_.string()) + " is not a Terrace " + noun_ +
                                          "; check the path and the order of the arguments");
    case SQLITE_CORRUPT:
      throw Error(Fault::kDamaged, file + " is damaged; restore it from a backup, or make it anew");
    case SQLITE_BUSY:
      throw Error(Fault::kUnavailable, file + " is busy with another write; try again later");
    case SQLITE_FULL:
      throw Error(Fault::kUnavailable, "the disk under " + file + " is full; free some space");
    case SQLITE_CANTOPEN:
    case SQLITE_READONLY:
    case SQLITE_IOERR:
      throw Error(Fault::kUnavailable, "cannot use " + file + " (" + cause +
                                           "); check that its folder exists, is writable and has "
                                           "free space");
    default:
      throw Error(Fault::kInternal, file + " failed (" + cause + "); please report this");
  }
}

}  // namespace terrace::inline sqlite
