#include "query_exchange.hpp"

namespace terrace {

void QueryExchange::run(ClientConnection& connection, const std::stop_token& stop,
                        const std::stop_token& superseded) {
  try {
    session_.start(connection.channel());
    listen(connection, stop, superseded);
  } catch (...) {
    session_.publish();
    throw;
  }
  session_.publish();
}

void QueryExchange::listen(ClientConnection& connection, const std::stop_token& stop,
                           const std::stop_token& superseded) {
  for (bool cancelled = false;;) {
    const bool had_turn = session_.had_turn(session_time());
    if (!cancelled && had_turn && superseded.stop_requested() && !stop.stop_requested() &&
        !session_.finished()) {
      session_.cancel(connection.channel());
      cancelled = true;
    }
    connection.flush(stop);
    if (session_.finished()) return;
    if (stop.stop_requested()) throw_cancelled();
    const Clock::time_point wake(session_.next_batch().value_or(SessionTime::max()));
    const auto part = connection.receive(had_turn && !cancelled ? superseded : stop, wake);
    if (part &&
        session_.receive(connection.channel(), part->bytes, part->ends_message, session_time())) {
      link_.note_progress();
    }
    const SessionTime now = session_time();
    if (now < session_.next_batch().value_or(SessionTime::max())) continue;
    session_.publish();
    session_.note_batch(now, session_time());
  }
}

}  // namespace terrace
