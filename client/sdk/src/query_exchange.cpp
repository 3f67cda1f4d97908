#include "query_exchange.hpp"

#include "terrace/proto/stream_kinds.hpp"

namespace terrace {
namespace {

// The most that a killed client can lose is what arrived in this time.
constexpr std::chrono::milliseconds kBatchInterval{50};
// On a fast link, batches are spaced so that they take at most this part of the time.
constexpr int kBatchShareDivisor = 5;
// A request that keeps changing must still get something for each round trip.
constexpr std::chrono::milliseconds kLeastTurn{200};

}  // namespace

const Plan& QueryExchange::plan() const {
  if (!transfer_) throw_damaged("the server sent data before a plan");
  return transfer_->plan();
}

std::uint64_t QueryExchange::answer_bytes() const {
  return plan_bytes_ + framed_data_bytes(plan().data_bytes);
}

void QueryExchange::run(ClientConnection& connection, const std::stop_token& stop,
                        const std::stop_token& superseded) {
  try {
    ask(connection, stop);
    listen(connection, stop, superseded);
  } catch (...) {
    publish();
    throw;
  }
}

void QueryExchange::ask(ClientConnection& connection, const std::stop_token& stop) {
  if (transfer_ && resumable_ && !transfer_->complete()) {
    asked_.resume = {*resumable_, transfer_->received()};
  } else {
    transfer_.reset();
    known_ = cache_.dataset();
    held_ = known_ ? cache_.holdings(query_, *known_) : Holdings();
    asked_ = query_;
    if (query_.request.via == Via::kGrid && query_.tiles.empty()) asked_.reads = kinds_to_list();
    for (const auto& [id, holding] : held_) asked_.held.push_back(holding.prefix);
    if (known_) asked_.known_grid = known_->identity;
    if (auto* budget = std::get_if<MaxBytes>(&asked_.request.quality)) {
      budget->bytes -= std::min(budget->bytes, connection.handshake_bytes());
    }
  }
  v1::ClientMessage message;
  *message.mutable_query() = to_message(asked_);
  number_ = connection.send(std::move(message), stop);
}

void QueryExchange::listen(ClientConnection& connection, const std::stop_token& stop,
                           const std::stop_token& superseded) {
  while (query_.subscribe || !answered()) {
    const bool had_turn = answered() || (transfer_ && Clock::now() >= planned_ + kLeastTurn);
    if (stop.stop_requested()) throw_cancelled();
    if (had_turn && superseded.stop_requested()) {
      cancel(connection, stop);
      return;
    }
    const auto message = connection.receive(had_turn ? superseded : stop,
                                            news_ ? next_batch_ : Clock::time_point::max());
    if (message && message->request() == number_) {
      if (asked_.resume &&
          message->failure().fault() == static_cast<std::uint32_t>(Fault::kConflict)) {
        publish();
        resumable_.reset();
        ask(connection, stop);
        continue;
      }
      take(*message);
    }
    if (answered() || Clock::now() >= next_batch_) publish();
  }
}

void QueryExchange::cancel(ClientConnection& connection, const std::stop_token& stop) {
  v1::ClientMessage message;
  message.set_request(number_);
  message.mutable_cancel();
  connection.send(std::move(message), stop);
  // What is already on its way is kept, and the next query must not ask for it again.
  while (!answered()) {
    const auto rest = connection.receive(stop);
    if (!rest) throw_cancelled();
    if (rest->request() != number_) continue;
    if (rest->has_failure()) break;
    take(*rest);
  }
  publish();
}

void QueryExchange::take(const v1::ServerMessage& message) {
  if (message.has_failure()) throw_failure(message.failure());
  if (message.has_plan()) {
    plan_bytes_ = framed_bytes(message.ByteSizeLong());
    take_plan(message.plan());
  } else if (message.has_data()) {
    if (!transfer_) throw_damaged("the server sent data before a plan");
    transfer_->feed(as_bytes(message.data()));
  } else {
    return;
  }
  news_ = !query_.dry_run;
  link_.note_progress();
}

void QueryExchange::take_plan(const v1::Plan& message) {
  resumable_ = checksum(as_bytes(message.streams()));
  if (transfer_) {
    // A subscription's next answer builds on its last.
    if (!transfer_->complete()) throw_damaged("a plan came before the last one's data");
    const Delivery last = transfer_->snapshot();
    known_ = last.plan.dataset;
    asked_.held = last.plan.targets();
    asked_.resume.reset();
    held_.clear();
    for (std::size_t i = 0; i < last.streams.size(); ++i) {
      held_.emplace(asked_.held[i].id, Holding{asked_.held[i], last.streams[i]});
    }
    resumable_.reset();
  }
  transfer_.reset();
  transfer_.emplace(from_message(message, asked_, known_ ? &*known_ : nullptr), held_);
  planned_ = Clock::now();
}

void QueryExchange::publish() {
  if (!std::exchange(news_, false) || !transfer_) return;
  const auto started = Clock::now();
  const Delivery delivery = transfer_->snapshot();
  cache_.save(query_, delivery, transfer_->take_grown());
  const std::uint64_t total = delivery.plan.data_bytes;
  if (listener_)
    listener_(
        delivery,
        total == 0 ? 1 : static_cast<double>(transfer_->received()) / static_cast<double>(total));
  next_batch_ = started + std::max<Clock::duration>(kBatchInterval,
                                                    kBatchShareDivisor * (Clock::now() - started));
}

}  // namespace terrace
