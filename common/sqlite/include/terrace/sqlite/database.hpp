#pragma once

#include <chrono>
#include <concepts>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <unordered_map>

#include "terrace/core/bytes.hpp"

struct sqlite3;
struct sqlite3_stmt;

namespace terrace::inline sqlite {

class Database;

// One run of a statement. Columns are valid until the next row.
class Rows {
 public:
  ~Rows();
  Rows(const Rows&) = delete;
  Rows& operator=(const Rows&) = delete;

  // Gives the next parameter its value, before the first row.
  template <std::integral Int>
  void bind(Int value) {
    bind_integer(static_cast<std::int64_t>(value));
  }
  void bind(std::string_view value);
  void bind(ByteView value);

  bool next();
  [[nodiscard]] std::int64_t integer(int column) const;
  [[nodiscard]] ByteView blob(int column) const;
  [[nodiscard]] std::string text(int column) const { return std::string(as_text(blob(column))); }

 private:
  friend class Database;
  template <class... Values>
  Rows(Database& database, sqlite3_stmt* statement, const Values&... values)
      : database_(database), statement_(statement) {
    (bind(values), ...);
  }
  void bind_integer(std::int64_t value);

  Database& database_;
  sqlite3_stmt* statement_;
  int bound_ = 0;
};

// What a kind of file must look like.
struct Schema {
  const char* noun;  // for messages, such as "store"
  std::int32_t application_id;
  int version;
  const char* tables;                     // of version 1
  bool durable;                           // whether a commit must survive a power cut
  std::span<const char* const> upgrades;  // from version 1 to 2, and so on
};

// What opening may do to a file.
enum class Opening : std::uint8_t {
  kCreateOrUpgrade,
  kUpgrade,  // a missing or empty file is refused
  kAsItIs,   // likewise, and an older one stays so
};

// One connection, for one thread at a time, in WAL mode. An empty path is a database in memory.
class Database {
 public:
  // Refuses, untouched, a file of another kind or a newer version. A durable file that cannot be
  // written is opened as it is, to be read.
  Database(std::filesystem::path path, const Schema& schema,
           Opening opening = Opening::kCreateOrUpgrade);

  // `sql` must be a literal: statements are kept by its address. Values go in as parameters only.
  template <class... Values>
  Rows query(const char* sql, const Values&... values) {
    return Rows(*this, prepare(sql), values...);
  }
  // Returns the number of rows changed.
  template <class... Values>
  int run(const char* sql, const Values&... values) {
    query(sql, values...).next();
    return changes();
  }
  [[nodiscard]] int version();
  // Any number of statements, each run to its end.
  void script(const std::string& sql);
  // Begins a transaction that may write. False if another is still open after `wait`.
  [[nodiscard]] bool begin_writing(std::chrono::milliseconds wait);
  // Ends an open transaction, if there is one, without its changes.
  void roll_back() noexcept;
  // A word of shared memory that every commit to the file changes, whichever process makes it.
  // It lasts as long as this connection. PRAGMA data_version says the same, but takes file locks,
  // which would add about a tenth to each HTTP response that comes from memory.
  [[nodiscard]] const std::uint64_t* commit_mark();

 private:
  friend class Rows;
  struct Closer {
    void operator()(sqlite3* connection) const;
    void operator()(sqlite3_stmt* statement) const;
  };

  sqlite3_stmt* prepare(const char* sql);
  // 0 for an empty file.
  int checked_version(const Schema& schema);
  void open(const Schema& schema, Opening opening);
  [[nodiscard]] int changes() const;
  void check(int result) const;

  std::filesystem::path path_;
  const char* noun_;
  bool read_only_ = false;
  bool immutable_ = false;
  int version_ = 0;
  bool left_old_ = false;
  std::unique_ptr<sqlite3, Closer> connection_;
  std::unordered_map<const char*, std::unique_ptr<sqlite3_stmt, Closer>> statements_;
};

}  // namespace terrace::inline sqlite
