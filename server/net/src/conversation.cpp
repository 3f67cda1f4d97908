#include "conversation.hpp"

#include <deque>
#include <map>

#include "replies.hpp"

namespace terrace {
namespace {

struct OpenRequest {
  v1::ClientMessage message;
  std::size_t size = 0;
  std::atomic<bool> cancelled = false;
  bool queued = false;
  std::shared_ptr<const Answer> last_answer;  // of a subscription

  [[nodiscard]] bool subscribes() const {
    return message.query().subscribe() && !message.query().dry_run();
  }
};

class OpenConversation final : public Conversation,
                               public std::enable_shared_from_this<OpenConversation> {
 public:
  OpenConversation(Service& service, Threads threads)
      : service_(service), threads_(std::move(threads)) {}

  bool receive(std::string_view bytes) override {
    const auto request = std::make_shared<OpenRequest>();
    request->size = bytes.size();
    if (!request->message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size()))) {
      return refuse(0,
                    {Fault::kBadRequest, "the message is not a ClientMessage; see terrace.proto"});
    }
    const std::uint32_t number = request->message.request();
    end(number);
    if (request->message.has_cancel()) return refuse(number, {Fault::kCancelled, ""});
    std::size_t open_bytes = request->size;
    for (const auto& [other_number, other] : open_) open_bytes += other->size;
    if (open_.size() == limits::kMaxOpenRequests || open_bytes > 2 * limits::kMaxMessageBytes) {
      return refuse(number, {Fault::kTooLarge,
                             "the connection has too many open requests; wait "
                             "for answers, or cancel some"});
    }
    open_.emplace(number, request);
    if (request->subscribes()) listen();
    enqueue(request);
    return true;
  }

  std::optional<std::string> next_message() override {
    if (!refusals_.empty()) {
      std::string refusal = std::move(refusals_.front());
      refusals_.pop_front();
      return refusal;
    }
    if (!reply_) return std::nullopt;
    std::optional<v1::ServerMessage> message = std::exchange(reply_->message, std::nullopt);
    if (!message && reply_->with_data) {
      std::string data = reply_->cursor.read(*reply_->answer, kDataMessageBytes);
      if (!data.empty()) message.emplace().set_data(std::move(data));
    }
    if (message && !current_->cancelled) {
      message->set_request(current_->message.request());
      return message->SerializeAsString();
    }
    if (!current_->cancelled && !current_->last_answer) end(current_->message.request());
    reply_.reset();
    current_.reset();
    begin_next();
    return std::nullopt;
  }

  void close() override {
    while (!open_.empty()) end(open_.begin()->first);
  }

 private:
  bool refuse(std::uint32_t number, const Error& error) {
    v1::ServerMessage message = *failure_reply(error).message;
    message.set_request(number);
    refusals_.push_back(message.SerializeAsString());
    threads_.wake();
    return refusals_.size() <= limits::kMaxOpenRequests;
  }

  void end(std::uint32_t number) {
    if (const auto node = open_.extract(number)) {
      node.mapped()->cancelled = true;
      std::erase(queue_, node.mapped());
    }
  }

  void enqueue(const std::shared_ptr<OpenRequest>& request) {
    if (!std::exchange(request->queued, true)) queue_.push_back(request);
    begin_next();
  }

  void listen() {
    if (std::exchange(listening_, true)) return;
    service_.revisions.listen([weak = weak_from_this()](const std::string& dataset) {
      const auto self = weak.lock();
      if (self) self->threads_.on_strand([self, dataset] { self->renew_subscriptions(dataset); });
      return self != nullptr;
    });
  }

  void renew_subscriptions(const std::string& dataset) {
    for (const auto& [number, request] : open_) {
      if (request->subscribes() && request->message.query().dataset() == dataset) enqueue(request);
    }
  }

  void begin_next() {
    if (current_ || queue_.empty()) return;
    current_ = queue_.front();
    current_->queued = false;
    queue_.pop_front();
    const auto& run = current_->message.has_edit() ? threads_.on_writer : threads_.on_worker;
    run([self = shared_from_this(), request = current_, before = current_->last_answer] {
      const auto cancelled = [&] { return request->cancelled || self->service_.stopping; };
      auto reply = std::make_shared<Reply>(
          reply_to(self->service_, request->message, before.get(), cancelled));
      self->threads_.on_strand([self, reply] { self->send(std::move(*reply)); });
    });
  }

  void send(Reply reply) {
    // An answer keeps a subscription open, no news leaves it as it is, and a failure ends it.
    if (current_->subscribes() && (reply.answer || reply.message))
      current_->last_answer = reply.answer;
    reply_ = std::move(reply);
    threads_.wake();
  }

  Service& service_;
  Threads threads_;
  bool listening_ = false;
  std::map<std::uint32_t, std::shared_ptr<OpenRequest>> open_;
  std::deque<std::shared_ptr<OpenRequest>> queue_;
  std::shared_ptr<OpenRequest> current_;
  std::optional<Reply> reply_;  // to current_, once its work is done
  std::deque<std::string> refusals_;
};

}  // namespace

std::shared_ptr<Conversation> Conversation::start(Service& service, Threads threads) {
  return std::make_shared<OpenConversation>(service, std::move(threads));
}

}  // namespace terrace
