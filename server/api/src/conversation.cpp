#include "conversation.hpp"

#include <deque>
#include <map>

#include "access.hpp"
#include "arriving_upload.hpp"
#include "replies.hpp"
#include "request_supervisor.hpp"
#include "terrace/proto/messages.hpp"

namespace terrace::inline api {
namespace {

// A byte of packed numbers takes four once it is parsed.
constexpr std::size_t kParsedBytesPerByte = 4;

struct OpenRequest {
  v1::ClientMessage message;
  std::size_t size = 0;
  MemoryReservation reservation;
  std::atomic<bool> cancelled = false;
  bool queued = false;
  std::shared_ptr<const Answer> last_answer;  // of a subscription
  MemoryReservation last_answer_reservation;
  std::optional<std::size_t> last_catalogue;  // its hash

  [[nodiscard]] bool subscribes() const {
    return message.describe().subscribe() ||
           (message.query().subscribe() && !message.query().dry_run());
  }
  [[nodiscard]] Queue queue() const {
    if (is_edit(message)) return Queue::kWriter;
    return message.has_query() || message.has_outline() ? Queue::kLong : Queue::kShort;
  }
  [[nodiscard]] RequestKind kind() const {
    if (is_edit(message)) return RequestKind::kEdit;
    return message.has_query() ? RequestKind::kQuery : RequestKind::kDescribe;
  }
};

// One request's turn to be answered.
struct Turn {
  std::shared_ptr<OpenRequest> request;
  Clock::time_point began = Clock::now();
  std::optional<Reply> reply;  // once its work is done
  MemoryReservation reservation;
  int status = 200;
  std::size_t sent = 0;
};

std::size_t memory_of(const Answer& answer) {
  std::size_t bytes = answer.plan.streams.size() * sizeof(PlannedStream) +
                      answer.chunks.size() * sizeof(Chunk) +
                      answer.plan.region.runs.size() * sizeof(answer.plan.region.runs[0]);
  for (const SharedBytes& stream : answer.bytes) bytes += stream->size();
  return bytes;
}

class OpenConversation final : public Conversation,
                               public std::enable_shared_from_this<OpenConversation> {
 public:
  OpenConversation(Service& service, Peer peer, std::string client, std::string token,
                   std::size_t data_message_bytes)
      : service_(service),
        peer_(std::move(peer)),
        client_(std::move(client)),
        token_(std::move(token)),
        data_message_bytes_(data_message_bytes) {}

  bool receive(std::string_view bytes) override {
    if (denied_) return true;
    const auto request = std::make_shared<OpenRequest>();
    v1::ClientMessage& message = request->message;
    request->size = bytes.size();
    try {
      parse_message(as_bytes(bytes), message);
    } catch (const Error& error) {
      return refuse(0, error);
    }
    const std::uint32_t number = message.request();
    if (message.has_upload_data()) return take_upload(number, message.upload_data());
    // An edit that has begun will be applied, so its sender must get the receipt.
    if (message.has_cancel() && turn_ && turn_->request->kind() == RequestKind::kEdit &&
        turn_->request->message.request() == number)
      return true;
    end(number);
    if (message.has_cancel()) return refuse(number, {Fault::kCancelled, ""});
    std::size_t open_bytes = request->size;
    for (const auto& [other_number, other] : open_) open_bytes += other->size;
    if (open_.size() == limits::kMaxOpenRequests || open_bytes > limits::kMaxOpenRequestBytes) {
      service_.metrics.count(Limit::kRequests);
      return refuse(number, {Fault::kTooLarge,
                             "the connection has too many open requests; wait "
                             "for answers, or cancel some"});
    }
    if (message.token().empty()) message.set_token(token_);
    if (!reserve(request->reservation,
                 kParsedBytesPerByte * request->size + message.token().size())) {
      return refuse(number, Overload());
    }
    open_.emplace(number, request);
    if (request->subscribes()) {
      service_.metrics.add_subscriptions(1);
      listen();
    }
    enqueue(request);
    return true;
  }

  void receive_start(std::string_view start) override {
    try {
      if (upload_ && !denied_) upload_->take_start(as_bytes(start));
    } catch (const Error&) {
      upload_.reset();
    }
  }

  std::optional<std::string> next_message() override {
    if (!refusals_.empty()) {
      std::string refusal = std::move(refusals_.front());
      refusals_.pop_front();
      return refusal;
    }
    if (auto progress = upload_ ? upload_->next_message() : std::nullopt) return progress;
    if (!turn_ || !turn_->reply) return std::nullopt;
    Reply& reply = *turn_->reply;
    std::optional<v1::ServerMessage> message = std::exchange(reply.message, std::nullopt);
    if (!message && reply.with_data) {
      std::string data = reply.cursor.read(*reply.answer, data_message_bytes_);
      if (!data.empty()) message.emplace().set_data(std::move(data));
    }
    if (message && !turn_->request->cancelled) {
      message->set_request(turn_->request->message.request());
      std::string bytes = message->SerializeAsString();
      turn_->sent += bytes.size();
      return bytes;
    }
    end_turn(message ? kAbandonedStatus : turn_->status);
    begin_next();
    return refusals_.empty() ? std::nullopt : next_message();
  }

  [[nodiscard]] State state() const override {
    if (denied_) return State::kDenied;
    if (turn_) return State::kAnswering;
    return open_.empty() ? State::kIdle : State::kSubscribed;
  }

  void close() override {
    while (!open_.empty()) end(open_.begin()->first);
    if (turn_) end_turn(kAbandonedStatus);
  }

  void listen() {
    if (std::exchange(listening_, true)) return;
    service_.revisions.listen([weak = weak_from_this(), on_strand = peer_.on_strand](
                                  const std::shared_ptr<const StoreNews>& news) {
      if (weak.expired()) return false;
      if (!news->outline) return true;
      on_strand([weak, news] {
        if (const auto self = weak.lock()) self->hear(*news);
      });
      return true;
    });
  }

 private:
  bool reserve(MemoryReservation& reservation, std::size_t bytes) {
    auto granted = service_.admission.reserve(peer_.slot, client_, bytes);
    if (!granted) return false;
    reservation = *std::move(granted);
    return true;
  }

  bool take_upload(std::uint32_t number, std::string_view data) {
    if (!upload_ || upload_->request() != number)
      return refuse(number, {Fault::kBadRequest, "no upload has that number; begin one first"});
    upload_->take(as_bytes(data));
    peer_.wake();
    return true;
  }

  bool refuse(std::uint32_t number, const Error& error) {
    v1::ServerMessage message = *failure_reply(error).message;
    message.set_request(number);
    refusals_.push_back(message.SerializeAsString());
    peer_.wake();
    return refusals_.size() <= limits::kMaxOpenRequests;
  }

  void end(std::uint32_t number) {
    if (const auto node = open_.extract(number)) {
      node.mapped()->cancelled = true;
      if (node.mapped()->subscribes()) service_.metrics.add_subscriptions(-1);
      std::erase(queue_, node.mapped());
    }
  }

  void enqueue(const std::shared_ptr<OpenRequest>& request) {
    if (!std::exchange(request->queued, true)) queue_.push_back(request);
    begin_next();
  }

  void hear(const StoreNews& news) {
    if (news.revoked && service_.options.is_private) end_revoked(*news.outline);
    for (const auto& [number, request] : open_) {
      const std::string& name = dataset_of(request->message);
      if (request->subscribes() &&
          (name.empty() ? !news.datasets.empty() : news.datasets.contains(name))) {
        enqueue(request);
      }
    }
  }

  void end_revoked(const StoreOutline& outline) {
    const std::optional<Error> of_all = judge(outline, token_, {}).denial;
    denied_ = of_all.has_value();
    for (const auto& [number, request] : std::map(open_)) {
      const auto denial = of_all ? of_all : judge(outline, request->message.token(), {}).denial;
      if (!denial) continue;
      end(number);
      refuse(number, *denial);
    }
    peer_.wake();
  }

  void begin_next() {
    if (turn_ || queue_.empty()) return;
    const std::shared_ptr<OpenRequest> request = queue_.front();
    request->queued = false;
    queue_.pop_front();
    turn_.emplace().request = request;
    service_.post(request->queue(), client_,
                  [self = shared_from_this(), request, before = request->last_answer] {
                    auto reply = std::make_shared<Reply>(
                        reply_to(self->service_, request->message, before.get(),
                                 RequestSupervisor(self->service_, self->peer_.slot, self->client_,
                                                   request->cancelled)));
                    self->peer_.on_strand([self, reply] { self->send(std::move(*reply)); });
                  });
  }

  void send(Reply reply) {
    if (!turn_) return;
    OpenRequest& request = *turn_->request;
    // A token for one dataset must not learn that another has changed.
    if (reply.message && reply.message->has_catalogue()) {
      const std::size_t hash = std::hash<std::string>()(reply.message->SerializeAsString());
      if (std::exchange(request.last_catalogue, hash) == hash) reply.message.reset();
    }
    // An answer keeps a subscription open, no news leaves it as it is, and a failure ends it.
    if (reply.answer || reply.message) {
      request.last_answer.reset();
      request.last_answer_reservation = MemoryReservation();
    }
    if (reply.answer && !reserve(turn_->reservation, memory_of(*reply.answer))) {
      reply = failure_reply(Overload());
    }
    if (reply.message && reply.message->has_failure()) {
      turn_->status = error_response(from_message(reply.message->failure())).status;
    }
    if (reply.upload && reply.message) {
      upload_.emplace(service_.uploads, *reply.upload, request.message.request(),
                      reply.message->uploaded());
    }
    turn_->reply = std::move(reply);
    peer_.wake();
  }

  void end_turn(int status) {
    const std::shared_ptr<OpenRequest> request = turn_->request;
    const Reply reply = std::move(turn_->reply).value_or(Reply());
    if (turn_->sent > 0 || status != 200) {
      service_.record({request->kind(), status, turn_->sent,
                       std::chrono::duration<double>(Clock::now() - turn_->began).count(), client_,
                       "WS", dataset_of(request->message), reply.token_id});
    }
    turn_.reset();
    if (request->cancelled) return;
    if (request->subscribes() && reply.answer) remember(*request, reply.answer);
    const bool follows_catalogue = request->message.describe().subscribe() && status == 200;
    if (!request->last_answer && !follows_catalogue) end(request->message.request());
  }

  // Without its bytes the next answer is right all the same, but sends whole streams, not deltas.
  void remember(OpenRequest& request, std::shared_ptr<const Answer> answer) {
    if (!service_.admission.has_plenty()) answer = std::make_shared<Answer>(Answer{answer->plan});
    if (reserve(request.last_answer_reservation, memory_of(*answer))) {
      request.last_answer = std::move(answer);
    } else {
      refuse(request.message.request(), Overload());
    }
  }

  Service& service_;
  Peer peer_;
  std::string client_;
  std::string token_;
  std::size_t data_message_bytes_;
  bool listening_ = false;
  bool denied_ = false;
  std::map<std::uint32_t, std::shared_ptr<OpenRequest>> open_;
  std::deque<std::shared_ptr<OpenRequest>> queue_;
  std::optional<Turn> turn_;
  std::optional<ArrivingUpload> upload_;
  std::deque<std::string> refusals_;
};

}  // namespace

std::shared_ptr<Conversation> start_conversation(Service& service, Conversation::Peer peer,
                                                 std::string client, std::string token,
                                                 std::size_t data_message_bytes) {
  auto conversation = std::make_shared<OpenConversation>(
      service, std::move(peer), std::move(client), std::move(token), data_message_bytes);
  if (service.options.is_private) conversation->listen();
  return conversation;
}

}  // namespace terrace::inline api
