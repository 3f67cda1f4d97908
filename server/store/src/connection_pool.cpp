#include "connection_pool.hpp"

#include "terrace/core/error.hpp"
#include "terrace/core/limits.hpp"

namespace terrace::inline store {

void ConnectionPool::GiveBack::operator()(SqlConnection* connection) const {
  pool->release(std::unique_ptr<SqlConnection>(connection));
}

ConnectionPool::ConnectionPool(SqlEngine& engine) : engine_(engine) {
  idle_.push_back(engine_.connect());
}

ConnectionPool::Loan ConnectionPool::lend(const std::function<void(SqlConnection&)>& begin) {
  while (true) {
    std::unique_ptr<SqlConnection> connection = reserve();
    const bool was_idle = connection != nullptr;
    try {
      if (!was_idle) connection = engine_.connect();
      begin(*connection);
      return {connection.release(), {this}};
    } catch (const std::exception&) {
      // An idle connection shows only now that the database has restarted.
      const bool stale = was_idle && !connection->roll_back();
      release(std::move(connection));
      if (!stale) throw;
    }
  }
}

std::unique_ptr<SqlConnection> ConnectionPool::reserve() {
  std::unique_lock lock(mutex_);
  if (!returned_.wait_for(lock, limits::kStoreWait,
                          [&] { return lent_ < engine_.max_connections(); })) {
    throw Error(Fault::kUnavailable, "every connection to the store is in use; try again later");
  }
  ++lent_;
  if (idle_.empty()) return nullptr;
  auto connection = std::move(idle_.back());
  idle_.pop_back();
  return connection;
}

void ConnectionPool::release(std::unique_ptr<SqlConnection> connection) {
  const bool usable = connection && connection->roll_back();
  const std::lock_guard lock(mutex_);
  if (usable) idle_.push_back(std::move(connection));
  --lent_;
  returned_.notify_one();
}

}  // namespace terrace::inline store
