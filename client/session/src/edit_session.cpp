#include "terrace/session/edit_session.hpp"

#include <utility>

#include "terrace/session/retry_policy.hpp"
#include "terrace/terrain/edit_stream.hpp"

namespace terrace::inline session {
namespace {

// Coding a smaller edit would not pay for the round trip that it adds.
constexpr std::size_t kMostPlainBytes = 600;
constexpr std::int64_t kMostPlainSamples = 4096;
// Progress is told for each message, and their heads take under 1%.
constexpr std::size_t kLeastChunkBytes = 2048;
constexpr std::size_t kWantedChunks = 50;
constexpr std::size_t kMostUnacknowledged = 32 * kDataMessageBytes;
// A masked WebSocket frame's head, and a message's version and number.
constexpr std::size_t kSentHeadBytes = 8 + 4;

}  // namespace

EditSession::EditSession(const Edit& edit, std::string dataset, const Executor& executor)
    : edit_(edit), dataset_(std::move(dataset)) {
  check_edit(edit);
  if (edit.window.area() <= kMostPlainSamples) {
    const v1::ClientMessage message = plain();
    error_ = static_cast<Ticks>(message.edit().loss_ticks());
    if (message.ByteSizeLong() <= kMostPlainBytes) return;
  }
  CodedEdit coded = encode_edit(edit, executor);
  check_upload_size(coded.bytes.size());
  coded_ = std::move(coded.bytes);
  error_ = coded.error;
}

v1::ClientMessage EditSession::plain() const {
  v1::ClientMessage message;
  *message.mutable_edit() = to_message(edit_, dataset_);
  return message;
}

v1::ClientMessage EditSession::opening() const {
  v1::ClientMessage message;
  message.mutable_upload()->set_dataset(dataset_);
  message.mutable_upload()->set_key(upload_key(coded_));
  message.mutable_upload()->set_size(coded_.size());
  return message;
}

v1::ClientMessage EditSession::closing() const {
  v1::ClientMessage message;
  *message.mutable_edit() = terms_of(edit_, dataset_);
  message.mutable_edit()->set_upload(upload_key(coded_));
  return message;
}

std::size_t EditSession::chunk_bytes() const {
  return std::clamp(coded_.size() / kWantedChunks, kLeastChunkBytes, kDataMessageBytes);
}

std::uint64_t EditSession::bytes() const {
  if (coded_.empty()) return kSentHeadBytes + plain().ByteSizeLong();
  const std::size_t chunks = (coded_.size() + chunk_bytes() - 1) / chunk_bytes();
  return (chunks + 2) * kSentHeadBytes + 3 * chunks + coded_.size() + opening().ByteSizeLong() +
         closing().ByteSizeLong();
}

double EditSession::share() const {
  if (revision_ || coded_.empty()) return revision_ ? 1 : 0;
  return static_cast<double>(acknowledged_) / static_cast<double>(coded_.size());
}

std::uint32_t EditSession::send(Channel& channel, v1::ClientMessage message) const {
  message.set_token(token_);
  return channel.send(std::move(message));
}

void EditSession::start(Channel& channel, const std::string& token) {
  token_ = token;
  sent_.reset();
  upload_number_ = coded_.empty() ? 0 : send(channel, opening());
  edit_number_ = coded_.empty() ? send(channel, plain()) : 0;
}

void EditSession::send_more(Channel& channel) {
  std::size_t sent = sent_.value_or(acknowledged_);
  while (sent < coded_.size() && sent < acknowledged_ + kMostUnacknowledged) {
    v1::ClientMessage message;
    message.set_request(upload_number_);
    message.set_upload_data(std::string(as_text(coded_).substr(sent, chunk_bytes())));
    sent += message.upload_data().size();
    channel.send(std::move(message));
  }
  sent_ = sent;
  if (sent == coded_.size() && edit_number_ == 0) edit_number_ = send(channel, closing());
}

bool EditSession::receive(Channel& channel, ByteView part, bool ends_message) {
  const std::optional<v1::ServerMessage> message = channel.receive(part, ends_message);
  if (!message || (message->request() != upload_number_ && message->request() != edit_number_))
    return false;
  if (message->has_receipt()) {
    revision_ = message->receipt().revision();
    repeated_ = message->receipt().repeated();
    return true;
  }
  const bool unknown =
      message->failure().fault() == static_cast<std::uint32_t>(Fault::kUnsupported);
  if (unknown && !coded_.empty() && !sent_) {
    // A server of the first release takes an edit only as one message.
    coded_.clear();
    error_ = static_cast<Ticks>(plain().edit().loss_ticks());
    start(channel, token_);
    return false;
  }
  if (message->has_failure()) throw_failure(message->failure());
  if (!message->has_uploaded() || message->uploaded() > coded_.size())
    throw_damaged("the server did not confirm the edit");
  if (sent_ && message->uploaded() < acknowledged_)
    throw LinkLost("the server has dropped the upload");
  const bool progress = std::exchange(acknowledged_, message->uploaded()) < message->uploaded();
  send_more(channel);
  return progress;
}

}  // namespace terrace::inline session
