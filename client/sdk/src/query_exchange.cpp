#include "query_exchange.hpp"

namespace terrace {
namespace {

QuerySession::Time session_time() {
  return Clock::now().time_since_epoch();
}

}  // namespace

void QueryExchange::run(ClientConnection& connection, const std::stop_token& stop,
                        const std::stop_token& superseded) {
  try {
    ask(connection, stop);
    listen(connection, stop, superseded);
  } catch (...) {
    session_.publish();
    throw;
  }
}

void QueryExchange::ask(ClientConnection& connection, const std::stop_token& stop) {
  number_ = connection.send(session_.ask(connection.handshake_bytes()), stop);
}

void QueryExchange::listen(ClientConnection& connection, const std::stop_token& stop,
                           const std::stop_token& superseded) {
  while (!session_.finished()) {
    const bool had_turn = session_.had_turn(session_time());
    if (stop.stop_requested()) throw_cancelled();
    if (had_turn && superseded.stop_requested()) {
      cancel(connection, stop);
      return;
    }
    const Clock::time_point wake(session_.next_batch().value_or(QuerySession::Time::max()));
    const auto message = connection.receive(had_turn ? superseded : stop, wake);
    if (message && message->request() == number_ &&
        take(*message) == QuerySession::Outcome::kAskAgain) {
      ask(connection, stop);
    }
    const QuerySession::Time now = session_time();
    if (now < session_.next_batch().value_or(QuerySession::Time::max())) continue;
    session_.publish();
    session_.note_batch(now, session_time());
  }
}

void QueryExchange::cancel(ClientConnection& connection, const std::stop_token& stop) {
  v1::ClientMessage message;
  message.set_request(number_);
  message.mutable_cancel();
  connection.send(std::move(message), stop);
  // What is already on its way is kept, and the next query must not ask for it again.
  while (!session_.answered()) {
    const auto rest = connection.receive(stop);
    if (!rest) throw_cancelled();
    if (rest->request() != number_) continue;
    if (rest->has_failure()) break;
    take(*rest);
  }
  session_.publish();
}

QuerySession::Outcome QueryExchange::take(const v1::ServerMessage& message) {
  // The link tries again after such a failure, which the session need not hear of.
  if (message.failure().fault() == static_cast<std::uint32_t>(Fault::kUnavailable)) {
    throw_failure(message.failure());
  }
  const QuerySession::Outcome outcome = session_.take(message, session_time());
  if (outcome == QuerySession::Outcome::kProgress) link_.note_progress();
  return outcome;
}

}  // namespace terrace
