#pragma once

#include <libpq-fe.h>

#include <unordered_map>

#include "sql_engine.hpp"

namespace terrace::inline store {

// One libpq connection. Its failures are Errors that never quote the URL, which may hold a
// password.
class PostgresLink {
 public:
  explicit PostgresLink(const std::string& url);

  // Any number of statements, with no parameters.
  void script(const std::string& sql);
  // Whether a query of one boolean, with no parameters, gives true.
  bool holds(const std::string& sql);
  // As SqlConnection::run. Every integer column must be a bigint.
  void run(const char* sql, std::span<const SqlValue> values, const SqlConnection::EachRow& each);
  // Ends an open transaction. False if the connection is lost.
  bool roll_back() noexcept;
  // Whether a NOTIFY came, or comes within the time.
  bool await_notice(std::chrono::milliseconds at_most);

 private:
  using Result = std::unique_ptr<PGresult, decltype(&PQclear)>;

  Result checked(PGresult* outcome) const;
  [[noreturn]] void throw_unreachable() const;

  std::unique_ptr<PGconn, decltype(&PQfinish)> connection_{nullptr, &PQfinish};
  std::unordered_map<const char*, std::string> prepared_;  // names, by the statement's address
};

}  // namespace terrace::inline store
