#pragma once

#include <condition_variable>
#include <mutex>

#include "sql_engine.hpp"

namespace terrace::inline store {

// Lends connections, each inside a transaction.
class ConnectionPool {
 public:
  struct GiveBack {
    ConnectionPool* pool;
    void operator()(SqlConnection* connection) const;
  };
  // Its end rolls back what was not committed.
  using Loan = std::unique_ptr<SqlConnection, GiveBack>;

  explicit ConnectionPool(SqlEngine& engine);

  Loan lend(const std::function<void(SqlConnection&)>& begin);

 private:
  // Null if the caller may open one more.
  std::unique_ptr<SqlConnection> reserve();
  void release(std::unique_ptr<SqlConnection> connection);

  SqlEngine& engine_;
  std::mutex mutex_;
  std::condition_variable returned_;
  std::size_t lent_ = 0;
  std::vector<std::unique_ptr<SqlConnection>> idle_;
};

}  // namespace terrace::inline store
