#include "terrace/sdk/edit_queue.hpp"

#include <condition_variable>
#include <deque>
#include <map>
#include <thread>

#include <random>
#include "edit_sending.hpp"
#include "terrace/core/limits.hpp"
#include "terrace/proto/messages.hpp"

namespace terrace {

class EditQueue::State {
 public:
  explicit State(const Remote& remote)
      : dataset_(remote.url.dataset),
        link_(remote.url, remote.options),
        thread_([this](const std::stop_token& stop) { run(stop); }) {}

  Ticket submit(const Edit& edit) {
    v1::Edit message = to_message(edit, "");
    const std::lock_guard lock(mutex_);
    if (edit.id.empty()) message.set_id(id_start_ + std::to_string(submitted_));
    const std::size_t bytes = message.ByteSizeLong();
    if (waiting_bytes_ + bytes > limits::kMaxQueuedEditBytes)
      throw Error(Fault::kTooLarge, "too many edits are waiting for the server; flush them first");
    waiting_bytes_ += bytes;
    waiting_.push_back(std::move(message));
    changed_.notify_all();
    return ++submitted_;
  }

  std::optional<std::uint64_t> poll(Ticket ticket) {
    const std::lock_guard lock(mutex_);
    return outcome_of(ticket);
  }

  std::uint64_t wait(Ticket ticket, const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    if (!changed_.wait(lock, stop, [&] { return outcome_of(ticket).has_value(); })) throw_unsent();
    return outcome_of(ticket).value();
  }

  std::uint64_t flush(const std::stop_token& stop) {
    std::unique_lock lock(mutex_);
    if (!changed_.wait(lock, stop, [this, last = submitted_] { return answered_ >= last; }))
      throw_unsent();
    const auto refusal = refusals_.upper_bound(std::exchange(flushed_, answered_));
    if (refusal != refusals_.end()) throw Error(refusal->second);
    return latest_;
  }

 private:
  [[noreturn]] static void throw_unsent() {
    throw Error(Fault::kCancelled, "interrupted; the edits are still on their way, so wait again");
  }

  [[nodiscard]] std::optional<std::uint64_t> outcome_of(Ticket ticket) const {
    if (ticket == 0 || ticket > submitted_)
      throw Error(Fault::kBadRequest, "no edit has that ticket; use one that this queue gave");
    if (ticket > answered_) return std::nullopt;
    if (const auto found = refusals_.find(ticket); found != refusals_.end())
      throw Error(found->second);
    return std::prev(revisions_.upper_bound(ticket))->second;
  }

  // Empty if stopped.
  std::optional<v1::ClientMessage> next_batch(const std::stop_token& stop) {
    constexpr std::size_t kBatchBytes = std::size_t{256} << 10;
    std::unique_lock lock(mutex_);
    if (!changed_.wait(lock, stop, [this] { return !waiting_.empty(); })) return std::nullopt;
    v1::ClientMessage message;
    v1::Edits& batch = *message.mutable_edits();
    batch.set_dataset(dataset_);
    std::int64_t samples = 0;
    for (std::size_t bytes = 0;
         !waiting_.empty() && std::cmp_less(batch.edits_size(), limits::kMaxBatchEdits);) {
      const std::size_t own = waiting_.front().ByteSizeLong();
      samples += from_message(waiting_.front().window()).area();
      if (bytes > 0 && (bytes + own > kBatchBytes || samples > limits::kMaxEditSamples)) break;
      bytes += own;
      waiting_bytes_ -= own;
      *batch.add_edits() = std::move(waiting_.front());
      waiting_.pop_front();
    }
    return message;
  }

  void run(const std::stop_token& stop) {
    while (const std::optional<v1::ClientMessage> batch = next_batch(stop)) {
      std::vector<SentEdit> outcomes;
      try {
        outcomes = send_edits(link_, *batch, {GiveUp::kNever, stop});
      } catch (const Error& error) {
        outcomes.assign(batch->edits().edits_size(), error);
      } catch (const std::exception& exception) {
        outcomes.assign(batch->edits().edits_size(), Error(Fault::kInternal, exception.what()));
      }
      if (stop.stop_requested()) return;
      const std::lock_guard lock(mutex_);
      for (const SentEdit& outcome : outcomes) record(++answered_, outcome);
      changed_.notify_all();
    }
  }

  void record(Ticket ticket, const SentEdit& outcome) {
    if (const auto* refusal = std::get_if<Error>(&outcome)) {
      refusals_.emplace(ticket, *refusal);
      return;
    }
    const std::uint64_t revision = std::get<std::uint64_t>(outcome);
    if (revisions_.empty() || revisions_.rbegin()->second != revision)
      revisions_[ticket] = revision;
    latest_ = std::max(latest_, revision);
  }

  std::string dataset_;
  std::string id_start_ = random_edit_id();
  Link link_;
  std::mutex mutex_;
  std::condition_variable_any changed_;
  std::deque<v1::Edit> waiting_;
  std::size_t waiting_bytes_ = 0;
  Ticket submitted_ = 0;
  Ticket answered_ = 0;
  Ticket flushed_ = 0;
  std::uint64_t latest_ = 0;
  std::map<Ticket, std::uint64_t> revisions_;  // by the first edit that each holds
  std::map<Ticket, Error> refusals_;
  std::jthread thread_;
};

std::string random_edit_id() {
  std::random_device random;
  Bytes id;
  for (int word = 0; word < 4; ++word) put_u32(id, random());
  return std::string(as_text(id));
}

std::vector<SentEdit> send_edits(Link& link, const v1::ClientMessage& batch,
                                 const Link::Persistence& persistence) {
  const v1::ServerMessage answer = link.call(batch, persistence);
  if (answer.receipts().receipts_size() != batch.edits().edits_size())
    throw_damaged("the server did not confirm each edit");
  std::vector<SentEdit> outcomes;
  for (const v1::Receipt& receipt : answer.receipts().receipts()) {
    outcomes.push_back(receipt.has_failure() ? SentEdit(from_message(receipt.failure()))
                                             : receipt.revision());
  }
  return outcomes;
}

EditQueue start_edit_queue(const Remote& remote) {
  return EditQueue(std::make_unique<EditQueue::State>(remote));
}

EditQueue::EditQueue(std::unique_ptr<State> state) : state_(std::move(state)) {}
EditQueue::EditQueue(EditQueue&& other) noexcept = default;
EditQueue& EditQueue::operator=(EditQueue&& other) noexcept = default;
EditQueue::~EditQueue() = default;

EditQueue::Ticket EditQueue::submit(const Edit& edit) {
  return state_->submit(edit);
}

std::optional<std::uint64_t> EditQueue::poll(Ticket ticket) const {
  return state_->poll(ticket);
}

std::uint64_t EditQueue::wait(Ticket ticket, const std::stop_token& stop) {
  return state_->wait(ticket, stop);
}

std::uint64_t EditQueue::flush(const std::stop_token& stop) {
  return state_->flush(stop);
}

}  // namespace terrace
