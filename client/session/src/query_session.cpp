#include "terrace/session/query_session.hpp"

#include "terrace/proto/stream_kinds.hpp"

namespace terrace::inline session {
namespace {

// The most that a killed client can lose is what arrived in this time.
constexpr std::chrono::milliseconds kBatchInterval{50};
// On a fast link, batches are spaced so that they take at most this part of the time.
constexpr int kBatchShareDivisor = 5;
constexpr std::chrono::milliseconds kLeastTurn{200};

}  // namespace

const Plan& QuerySession::plan() const {
  if (!transfer_) throw_damaged("the server sent data before a plan");
  return transfer_->plan();
}

std::uint64_t QuerySession::answer_bytes() const {
  return plan_bytes_ + framed_data_bytes(plan().data_bytes);
}

void QuerySession::start(Channel& channel) {
  cancelled_ = ended_ = false;
  if (transfer_ && resumable_ && !transfer_->complete()) {
    asked_.resume = {*resumable_, transfer_->received()};
  } else {
    transfer_.reset();
    known_ = cache_.any_dataset();
    Listing listing = list_holdings(cache_, query_, known_.value_or(DatasetInfo()), hints_);
    held_ = std::move(listing.held);
    arrival_.steps = std::move(listing.steps);
    asked_ = query_;
    asked_.held = std::move(listing.prefixes);
    asked_.held_steps = std::move(listing.summary);
    asked_.revision = cache_.revision();
    if (query_.request.via == Via::kGrid && query_.tiles.empty()) asked_.reads = kinds_to_list();
    if (known_) asked_.known_grid = known_->identity;
    if (auto* budget = std::get_if<MaxBytes>(&asked_.request.quality)) {
      budget->bytes -= std::min(budget->bytes, channel.handshake_bytes());
    }
  }
  v1::ClientMessage message;
  *message.mutable_query() = to_message(asked_);
  number_ = channel.send(std::move(message));
}

bool QuerySession::receive(Channel& channel, ByteView part, bool ends_message, Time now) {
  const std::optional<v1::ServerMessage> message = channel.receive(part, ends_message);
  if (!message || message->request() != number_) return false;
  if (message->has_plan()) {
    plan_bytes_ = framed_bytes(message->ByteSizeLong());
    take_plan(message->plan());
    planned_ = now;
  } else if (message->has_data()) {
    if (!transfer_) throw_damaged("the server sent data before a plan");
    transfer_->feed(as_bytes(message->data()));
  } else {
    if (message->has_failure()) take_failure(channel, message->failure());
    return false;
  }
  unpublished_ = !query_.dry_run;
  return true;
}

void QuerySession::cancel(Channel& channel) {
  if (std::exchange(cancelled_, true)) return;
  v1::ClientMessage message;
  message.set_request(number_);
  message.mutable_cancel();
  channel.send(std::move(message));
}

void QuerySession::take_failure(Channel& channel, const v1::Failure& failure) {
  ended_ = cancelled_;
  if (ended_) return;
  if ((!asked_.resume && !asked_.held_steps) ||
      failure.fault() != static_cast<std::uint32_t>(Fault::kConflict))
    throw_failure(failure);
  // The answer changed during a cut, or the steps no longer lead to what is held.
  hints_.may_summarise = false;
  publish();
  resumable_.reset();
  start(channel);
}

void QuerySession::take_plan(const v1::Plan& message) {
  resumable_ = checksum(as_bytes(message.streams()));
  if (transfer_) {
    // A subscription's next answer builds on its last.
    if (!transfer_->complete()) throw_damaged("a plan came before the last one's data");
    const Delivery last = transfer_->snapshot();
    known_ = last.plan.dataset;
    asked_.held = last.plan.targets();
    asked_.resume.reset();
    arrival_.steps.clear();
    held_.clear();
    for (std::size_t i = 0; i < last.streams.size(); ++i) {
      held_.emplace(asked_.held[i].id, Holding{asked_.held[i], last.streams[i]});
    }
    resumable_.reset();
  }
  transfer_.reset();
  transfer_.emplace(from_message(message, asked_, known_ ? &*known_ : nullptr), held_);
}

bool QuerySession::had_turn(Time now) const {
  return answered() || (transfer_ && now >= planned_ + kLeastTurn);
}

std::optional<QuerySession::Time> QuerySession::next_batch() const {
  if (!unpublished_) return std::nullopt;
  return answered() ? Time() : next_batch_;
}

void QuerySession::publish() {
  if (!std::exchange(unpublished_, false) || !transfer_) return;
  const Delivery delivery = transfer_->snapshot();
  arrival_.grown = transfer_->take_grown();
  cache_.save(query_, delivery, arrival_);
  for (const std::size_t i : arrival_.grown)
    arrival_.own.insert(delivery.plan.streams[i].target.id);
  const auto total = static_cast<double>(delivery.plan.data_bytes);
  if (listener_)
    listener_(delivery, total == 0 ? 1 : static_cast<double>(transfer_->received()) / total);
}

void QuerySession::note_batch(Time started, Time ended) {
  next_batch_ = started + std::max<Time>(kBatchInterval, kBatchShareDivisor * (ended - started));
}

}  // namespace terrace::inline session
