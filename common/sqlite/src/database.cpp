#include "terrace/sqlite/database.hpp"

#include <sqlite3.h>

#include <thread>

#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"

namespace terrace::inline sqlite {
namespace {

constexpr int kBusyMilliseconds = std::chrono::milliseconds(limits::kStoreWait).count();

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

Database::Database(std::filesystem::path path, const Schema& schema)
    : path_(std::move(path)), noun_(schema.noun) {
  // An absolute path cannot be taken for ":memory:" or a "file:" URI.
  const std::string name = path_.empty() ? ":memory:" : std::filesystem::absolute(path_).string();
  sqlite3* connection = nullptr;
  const int opened =
      sqlite3_open_v2(name.c_str(), &connection,
                      SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX, nullptr);
  connection_.reset(connection);
  check(opened);
  sqlite3_busy_timeout(connection, kBusyMilliseconds);
  if (!has_schema(schema)) {
    script("PRAGMA auto_vacuum = INCREMENTAL");
    // This pragma does not wait for another process that is creating the same file.
    for (int waited = 0; waited < kBusyMilliseconds; waited += 10) {
      if (sqlite3_exec(connection, "PRAGMA journal_mode = WAL", nullptr, nullptr, nullptr) !=
          SQLITE_BUSY) {
        break;
      }
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    script("BEGIN IMMEDIATE");
    if (!has_schema(schema)) {
      script(std::string(schema.tables) +
             "PRAGMA application_id = " + std::to_string(schema.application_id) +
             "; PRAGMA user_version = " + std::to_string(schema.version));
    }
    script("COMMIT");
  }
  script(schema.durable ? "PRAGMA synchronous = FULL" : "PRAGMA synchronous = NORMAL");
  script("PRAGMA journal_size_limit = 16777216");
}

bool Database::has_schema(const Schema& schema) {
  Rows facts = query(
      "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema) "
      "FROM pragma_application_id, pragma_user_version");
  facts.next();
  if (facts.integer(0) == 0 && facts.integer(2) == 0) return false;
  if (facts.integer(0) != schema.application_id) check(SQLITE_NOTADB);
  check_version(std::string(noun_) + " " + in_quotes(path_.string()),
                static_cast<int>(facts.integer(1)), schema.version);
  return true;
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
  script("PRAGMA journal_mode = WAL; SELECT count(*) FROM sqlite_schema");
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
