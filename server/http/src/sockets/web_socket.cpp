#include "web_socket.hpp"

#include <boost/asio/co_spawn.hpp>
#include <boost/asio/use_awaitable.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/websocket.hpp>

namespace terrace::inline http {
namespace {

namespace websocket = boost::beast::websocket;

// Lets a client tell a quiet server from a dead link.
constexpr std::chrono::seconds kPingInterval{10};

bool is_reset(const std::exception_ptr& failure) {
  try {
    if (failure) std::rethrow_exception(failure);
  } catch (const boost::system::system_error& error) {
    return error.code() == asio::error::broken_pipe ||
           error.code() == asio::error::connection_reset;
  } catch (...) {
    return false;
  }
  return false;
}

class WebSocket {
 public:
  WebSocket(std::shared_ptr<PeerConnection> connection, std::string client)
      : connection_(std::move(connection)),
        client_(std::move(client)),
        stream_(connection_->transport) {}

  // `self` keeps it alive until its reader and writer do.
  asio::awaitable<void> start(std::shared_ptr<WebSocket> self, WireRequest upgrade,
                              std::shared_ptr<Exchange> exchange) {
    stream_.set_option(websocket::stream_base::decorator([](websocket::response_type& response) {
      response.set(boost::beast::http::field::server, "terrace");
    }));
    stream_.binary(true);
    stream_.auto_fragment(false);
    stream_.read_message_max(limits::kMaxMessageBytes);
    connection_->says_goodbye = true;
    connection_->wait_for(Wait::kReading);
    co_await stream_.async_accept(upgrade, asio::use_awaitable);

    const auto executor = connection_->thread.context().get_executor();
    conversation_ = exchange->converse(
        {connection_->slot, [executor](Task task) { asio::post(executor, std::move(task)); },
         [weak = std::weak_ptr(connection_)] {
           if (const auto connection = weak.lock()) connection->wake();
         }});
    const auto end = [self](const std::exception_ptr& /*failure*/) {
      self->conversation_->close();
      self->connection_->close();
    };
    // What a peer sent before its link was cut is still to be read, and the reader then ends too.
    asio::co_spawn(executor, write(), [end](const std::exception_ptr& failure) {
      if (!is_reset(failure)) end(failure);
    });
    asio::co_spawn(executor, read(), end);
  }

 private:
  using State = Conversation::State;

  asio::awaitable<void> read() {
    constexpr std::size_t kFirstBytes = 2048;
    while (true) {
      // Memory is reserved as the message arrives, not as its frame announces.
      std::string message(kFirstBytes, '\0');
      std::vector<MemoryReservation> reservations;
      std::size_t length = 0;
      do {
        if (length == message.size()) {
          const std::size_t more = length < limits::kMaxMessageBytes ? length : 1;
          auto reservation = connection_->admission.reserve(connection_->slot, client_, more);
          if (!reservation) co_return;
          reservations.push_back(*std::move(reservation));
          message.resize(length + more);
        }
        length +=
            co_await stream_.async_read_some(asio::buffer(message) + length, asio::use_awaitable);
        receiving_ = !stream_.is_message_done();
        if (receiving_) conversation_->receive_start({message.data(), length});
        note_wait();
      } while (receiving_);
      reservations.clear();
      if (!conversation_->receive({message.data(), length})) co_return;
      if (connection_->wait() == Wait::kRequest) connection_->wait_for(Wait::kRequest);
      note_wait();
    }
  }

  asio::awaitable<void> write() {
    const websocket::ping_data no_payload;
    for (auto quiet_since = Clock::now(); connection_->is_open();) {
      const std::optional<std::string> message = conversation_->next_message();
      const State state = conversation_->state();
      sending_ = message.has_value();
      note_wait();
      if (message) {
        connection_->wait_for(Wait::kReading);
        co_await stream_.async_write(asio::buffer(*message), asio::use_awaitable);
      } else if (state == State::kDenied ||
                 (connection_->thread.draining() && state != State::kAnswering && !receiving_)) {
        co_await say_goodbye(state == State::kDenied ? websocket::close_code::policy_error
                                                     : websocket::close_code::going_away);
        co_return;
      } else if (Clock::now() >= quiet_since + kPingInterval) {
        co_await stream_.async_ping(no_payload, asio::use_awaitable);
      } else {
        co_await connection_->sleep_until(quiet_since + kPingInterval);
        continue;
      }
      quiet_since = Clock::now();
    }
  }

  // Beast's own close would wait for an answer, which an idle client does not give.
  asio::awaitable<void> say_goodbye(std::uint16_t code) {
    constexpr std::uint8_t kCloseFrame = 0x88;
    const std::array<std::uint8_t, 4> frame{kCloseFrame, 2, static_cast<std::uint8_t>(code >> 8),
                                            static_cast<std::uint8_t>(code)};
    sending_ = true;
    connection_->wait_for(Wait::kGoodbye);
    co_await asio::async_write(connection_->transport, asio::buffer(frame), asio::use_awaitable);
  }

  void note_wait() {
    if (sending_) return;
    Wait wait = conversation_->state() == State::kIdle ? Wait::kRequest : Wait::kNothing;
    if (receiving_) wait = Wait::kBody;
    if (wait != connection_->wait()) connection_->wait_for(wait);
  }

  std::shared_ptr<PeerConnection> connection_;
  std::string client_;
  // Without permessage-deflate: the streams are compressed already.
  websocket::stream<Transport&, false> stream_;
  std::shared_ptr<Conversation> conversation_;
  bool receiving_ = false;
  bool sending_ = false;
};

}  // namespace

asio::awaitable<void> start_web_socket(std::shared_ptr<PeerConnection> connection,
                                       WireRequest upgrade, std::string client,
                                       std::shared_ptr<Exchange> exchange) {
  const auto web_socket = std::make_shared<WebSocket>(std::move(connection), std::move(client));
  return web_socket->start(web_socket, std::move(upgrade), std::move(exchange));
}

}  // namespace terrace::inline http
