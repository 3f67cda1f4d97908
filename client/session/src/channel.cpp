#include "terrace/session/channel.hpp"

#include "terrace/session/retry_policy.hpp"

namespace terrace::inline session {
namespace {

// How ServerMessage's `request` and `data` start.
constexpr std::uint64_t kRequestTag = 0x08;
constexpr std::uint64_t kDataTag = 0x12;

}  // namespace

std::uint32_t Channel::send(v1::ClientMessage message) {
  message.set_version(kProtocolVersion);
  if (message.request() == 0) message.set_request(++last_request_);
  if (message.ByteSizeLong() > limits::kMaxMessageBytes) {
    throw Error(
        Fault::kTooLarge,
        "the request is over " + std::to_string(limits::kMaxMessageBytes >> 20) + " MiB; split it");
  }
  outbox_.push_back(message.SerializeAsString());
  return message.request();
}

std::optional<std::string> Channel::next_message() {
  if (outbox_.empty()) return std::nullopt;
  std::string message = std::move(outbox_.front());
  outbox_.pop_front();
  return message;
}

std::optional<v1::ServerMessage> Channel::receive(ByteView part, bool ends_message) {
  if (part.size() > limits::kMaxMessageBytes - arriving_.size())
    throw_damaged("a message is too large");
  put_bytes(arriving_, part);
  ByteReader reader(arriving_);
  if (!data_request_ && reader.try_varint() == kRequestTag) {
    const auto request = reader.try_varint();
    if (request && reader.try_varint() == kDataTag && reader.try_varint()) {
      data_request_ = static_cast<std::uint32_t>(*request);
    }
  }
  if (!data_request_ && !ends_message) return std::nullopt;
  v1::ServerMessage message;
  if (data_request_) {
    message.set_request(*data_request_);
    message.set_data(std::string(as_text(reader.take(reader.remaining()))));
  } else {
    parse_message(arriving_, message);
  }
  arriving_.clear();
  if (ends_message) data_request_.reset();
  return message;
}

void throw_failure(const v1::Failure& failure) {
  const Error error = from_message(failure);
  const std::string_view message = error.what();
  if (error.fault() == Fault::kUnavailable)
    throw ServerUnavailable(std::string(message.substr(0, message.rfind("; "))));
  throw Error(error);
}

}  // namespace terrace::inline session
