#pragma once

// All that differs between SQLite and PostgreSQL. The store's statements are written once, in the
// SQL that both speak.

#include <filesystem>
#include <functional>
#include <span>
#include <variant>

#include "terrace/store/store.hpp"

namespace terrace::inline store {

// Of the tables and of all that is kept in them.
inline constexpr int kStoreVersion = 2;

// A 64-bit integer, text or a blob.
using SqlValue = std::variant<std::int64_t, std::string_view, ByteView>;

class SqlRow {
 public:
  virtual ~SqlRow() = default;
  [[nodiscard]] virtual std::int64_t integer(int column) const = 0;
  [[nodiscard]] virtual ByteView blob(int column) const = 0;

  [[nodiscard]] std::uint64_t whole(int column) const { return integer(column); }
  [[nodiscard]] std::string text(int column) const { return std::string(as_text(blob(column))); }
};

// For one thread at a time.
class SqlConnection {
 public:
  using EachRow = std::function<void(const SqlRow&)>;

  virtual ~SqlConnection() = default;
  virtual void begin_reading() = 0;
  // Throws StoreBusy if a writer in another process has not finished after the wait.
  virtual void begin_writing(std::chrono::milliseconds wait) = 0;
  // While writing.
  virtual bool is_claimed(const std::string& name) = 0;
  // `sql` is a literal that names $1, $2 and so on in that order.
  virtual void run(const char* sql, std::span<const SqlValue> values, const EachRow& each) = 0;
  // Of the tables, inside a transaction. It is an older one only if the store was not upgraded.
  virtual int version() = 0;
  virtual void release_free_space() = 0;
  virtual std::vector<std::string> structural_faults() = 0;
  virtual void commit() = 0;
  // False if the connection is of no more use.
  virtual bool roll_back() noexcept = 0;
};

class SqlEngine {
 public:
  virtual ~SqlEngine() = default;
  virtual std::unique_ptr<SqlConnection> connect() = 0;
  // Null if another claim has not ended after limits::kStoreWait.
  virtual std::unique_ptr<Claim> claim(const std::string& name) = 0;
  virtual std::unique_ptr<ChangeFeed> follow() = 0;
  [[nodiscard]] virtual std::size_t max_connections() const = 0;
};

std::unique_ptr<SqlEngine> sqlite_engine(const std::filesystem::path& path, Opening opening);
std::unique_ptr<SqlEngine> postgres_engine(const std::string& url, Opening opening);

}  // namespace terrace::inline store
