#include "http_session.hpp"

#include <poll.h>

#include <boost/asio/ip/network_v6.hpp>
#include <boost/asio/use_awaitable.hpp>
#include <boost/beast/core/flat_buffer.hpp>
#include <boost/beast/http/parser.hpp>
#include <boost/beast/websocket/rfc6455.hpp>

#include "web_socket.hpp"

namespace terrace::inline http {
namespace {

namespace http = boost::beast::http;
using Parser = http::request_parser<http::string_body>;
using Pieces = std::array<asio::const_buffer, 3>;

constexpr std::string_view kContinue = "HTTP/1.1 100 Continue\r\n\r\n";

// Awaits one operation of the transport. A failure throws, and so ends the session.
template <class Start>
asio::awaitable<std::size_t> transfer(Start start) {
  return asio::async_initiate<decltype(asio::use_awaitable), void(Transport::Failure, std::size_t)>(
      start, asio::use_awaitable);
}

HttpRequest plain_request(WireRequest& wire, bool tls) {
  HttpRequest request{.method = std::string(wire.method_string()),
                      .target = std::string(wire.target()),
                      .body = std::move(wire.body()),
                      .tls = tls,
                      .upgrade = boost::beast::websocket::is_upgrade(wire)};
  for (const auto& field : wire) {
    std::string name(field.name_string());
    for (char& c : name) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
    const auto [header, first] = request.headers.try_emplace(std::move(name));
    header->second.append(first ? "" : ", ").append(field.value().data(), field.value().size());
  }
  take_host_from_target(request);
  return request;
}

SharedResponse too_large(int status, const std::string& part, std::size_t limit) {
  return refusal(error_response(status, "the request's " + part + " is over " +
                                            std::to_string(limit) + " bytes; split the request"));
}

SharedResponse refusal_for(Transport::Failure failure) {
  if (failure == http::error::header_limit)
    return too_large(431, "header", limits::kMaxHttpHeaderBytes);
  if (failure == http::error::body_limit) return too_large(413, "body", limits::kMaxHttpBodyBytes);
  return refusal(
      error_response(400, "the request is not HTTP/1.1; check the client and its URL scheme"));
}

class HttpSession {
 public:
  HttpSession(std::shared_ptr<PeerConnection> connection, bool tls)
      : connection_(std::move(connection)), admission_(connection_->admission), tls_(tls) {}

  asio::awaitable<void> run() {
    for (bool keep_alive = true; keep_alive;) {
      Parser parser;
      client_ = connection_->address;
      SharedResponse response = co_await read(parser);
      const Clock::time_point began = Clock::now();
      WireRequest& wire = parser.get();
      keep_alive = !response && parser.keep_alive();
      const bool refused = response != nullptr;
      const auto exchange =
          connection_->application.take(plain_request(wire, tls_), client_, connection_->slot);
      if (!response) response = exchange->answer_at_once();
      head_sent_ = 0;
      const bool upgrades = boost::beast::websocket::is_upgrade(wire);
      if (!response) response = co_await answer_on_worker(exchange, !upgrades);
      body_reservation_ = MemoryReservation();
      if (!connection_->is_open()) {
        exchange->record(kAbandonedStatus, 0, Clock::now() - began);
        co_return;
      }
      if (response->status == 101) {
        exchange->record(response->status, 0, Clock::now() - began);
        co_await start_web_socket(connection_, parser.release(), client_, exchange);
        co_return;
      }
      const bool with_body = wire.method() != http::verb::head;
      std::optional<MemoryReservation> reservation;
      if (!refused && with_body) {
        reservation = admission_.reserve(connection_->slot, client_, response->held_bytes());
        if (!reservation) response = refusal(error_response(Overload()));
      }
      const std::string_view body = with_body ? std::string_view(response->body) : "";
      keep_alive &= !connection_->thread.draining();
      end_head(keep_alive, wire.version());
      const Pieces pieces{asio::buffer(response->head) + head_sent_, asio::buffer(head_end_),
                          asio::buffer(body)};
      const std::size_t unsent = co_await write(pieces);
      std::uint64_t sent = body.size() - std::min(body.size(), unsent);
      if (with_body && response->long_body) sent = co_await write_long_body(exchange, response);
      exchange->record(response->status, sent, Clock::now() - began);
      if (!connection_->is_open()) co_return;
      if (refused) co_await linger();
      connection_->wait_for(Wait::kRequest);
    }
  }

 private:
  // Null if the request is whole, and else the refusal.
  asio::awaitable<SharedResponse> read(Parser& parser) {
    parser.header_limit(limits::kMaxHttpHeaderBytes);
    parser.body_limit(limits::kMaxHttpBodyBytes);
    std::size_t header_bytes = 0;
    for (bool hungry = buffer_.size() == 0; !parser.is_done();) {
      if (hungry) {
        const asio::mutable_buffer space = buffer_.prepare(parser.is_header_done() ? 16'384 : 2048);
        buffer_.commit(co_await read_some(space));
      }
      if (connection_->wait() == Wait::kRequest) connection_->wait_for(Wait::kHeader);
      const bool in_header = !parser.is_header_done();
      Transport::Failure failure;
      const std::size_t used = parser.put(buffer_.data(), failure);
      buffer_.consume(used);
      hungry = failure == http::error::need_more || buffer_.size() == 0;
      if (failure && failure != http::error::need_more) co_return refusal_for(failure);
      // Beast limits the request line and the fields apart, and a chunk's header not at all.
      if (in_header) header_bytes += used;
      if ((in_header ? header_bytes : 0) + (hungry ? buffer_.size() : 0) >
          limits::kMaxHttpHeaderBytes) {
        co_return refusal_for(http::error::header_limit);
      }
      if (!in_header || !parser.is_header_done()) continue;
      if (!admit(parser)) co_return refusal(error_response(Overload()));
      if (parser.is_done()) break;
      // Before a large body, curl waits a second for this.
      if (boost::beast::iequals(parser.get()[http::field::expect], "100-continue")) {
        const Pieces go_on{asio::buffer(kContinue)};
        co_await write(go_on);
      }
      connection_->wait_for(Wait::kBody);
    }
    co_return nullptr;
  }

  bool admit(const Parser& parser) {
    if (admission_.options().behind_proxy) note_forwarded_client(parser.get());
    if (!connection_->slot) return false;
    if (parser.is_done()) return true;
    auto reservation = admission_.reserve(
        connection_->slot, client_, parser.content_length().value_or(limits::kMaxHttpBodyBytes));
    if (!reservation) return false;
    body_reservation_ = *std::move(reservation);
    return true;
  }

  // The last entry is the proxy's own word. The others are the client's.
  void note_forwarded_client(const WireRequest& request) {
    const auto [first, end] = request.equal_range("X-Forwarded-For");
    if (first == end) return;
    const std::string list(std::prev(end)->value());
    Transport::Failure failure;
    const auto address = asio::ip::make_address(list.substr(list.find_last_of(", ") + 1), failure);
    if (!failure) client_ = client_name(address);
  }

  // Waits for a worker to run `task`, which must not throw, and must own all that it uses.
  asio::awaitable<void> on_worker(Exchange& exchange, Task task, bool watches_peer = false) {
    constexpr std::chrono::milliseconds kWatchInterval{100};
    connection_->wait_for(Wait::kNothing);
    const auto done = std::make_shared<bool>(false);
    exchange.post([task = std::move(task), done, connection = connection_] {
      task();
      asio::post(connection->thread.context(), [done, connection] {
        *done = true;
        connection->wake();
      });
    });
    while (!*done) {
      co_await connection_->sleep_until(Clock::now() + kWatchInterval);
      if (!*done && watches_peer && connection_->is_open()) co_await check_peer();
      if (!connection_->is_open()) exchange.abandon();
    }
  }

  // Closes the connection if the peer has gone. One that has only stopped sending may still want
  // its answer, and looks the same until it is sent something. So it is sent the byte with which
  // every response starts, to which a peer that has gone replies with a reset.
  asio::awaitable<void> check_peer() {
    pollfd socket{connection_->transport.socket().native_handle(), POLLRDHUP, 0};
    poll(&socket, 1, 0);
    if ((socket.revents & (POLLHUP | POLLERR)) != 0) {
      connection_->close();
    } else if ((socket.revents & POLLRDHUP) != 0 && head_sent_ == 0) {
      head_sent_ = 1;
      const Pieces first_byte{asio::buffer(kContinue, head_sent_)};
      co_await write(first_byte);
      connection_->wait_for(Wait::kNothing);
    }
  }

  asio::awaitable<SharedResponse> answer_on_worker(std::shared_ptr<Exchange> exchange,
                                                   bool watches_peer) {
    const auto response = std::make_shared<SharedResponse>();
    Task answer = [exchange, response, deadline = Clock::now() + limits::kQueueTimeout] {
      *response =
          Clock::now() < deadline ? exchange->answer() : refusal(error_response(Overload()));
    };
    co_await on_worker(*exchange, std::move(answer), watches_peer);
    co_return *response;
  }

  // Returns how many bytes went. If that is not all, the connection is closed, so the peer knows.
  asio::awaitable<std::uint64_t> write_long_body(std::shared_ptr<Exchange> exchange,
                                                 SharedResponse response) {
    std::uint64_t sent = 0;
    while (sent < response->long_body->size && connection_->is_open()) {
      const std::size_t count =
          std::min<std::uint64_t>(response->long_body->size - sent, LongBody::kPieceBytes);
      const auto piece = std::make_shared<std::string>();
      Task read = [response, piece, sent, count, &application = connection_->application] {
        try {
          *piece = response->long_body->read(sent, count);
        } catch (const std::exception& exception) {
          application.report(exception);
        }
      };
      co_await on_worker(*exchange, std::move(read));
      if (piece->size() != count) {
        connection_->close();
        break;
      }
      const Pieces pieces{asio::buffer(*piece)};
      const std::size_t unsent = co_await write(pieces);
      sent += count - unsent;
    }
    co_return sent;
  }

  void end_head(bool keep_alive, unsigned version) {
    head_end_ = connection_->thread.date_header();
    if (!keep_alive) {
      head_end_ += "Connection: close\r\n";
    } else if (version < 11) {
      head_end_ += "Connection: keep-alive\r\n";
    }
    head_end_ += "\r\n";
  }

  asio::awaitable<std::size_t> read_some(asio::mutable_buffer space) {
    return transfer([this, space](auto handler) {
      connection_->transport.async_read_some(space, std::move(handler));
    });
  }

  // Returns how many bytes were left when the connection failed.
  asio::awaitable<std::size_t> write(Pieces pieces) {
    connection_->wait_for(Wait::kReading);
    const auto start = [&](auto handler) {
      connection_->transport.async_write_some(pieces, std::move(handler));
    };
    try {
      while (asio::buffer_size(pieces) > 0) {
        std::size_t written = co_await transfer(start);
        for (asio::const_buffer& piece : pieces) {
          const std::size_t part = std::min(written, piece.size());
          piece += part;
          written -= part;
        }
      }
    } catch (const boost::system::system_error&) {
      connection_->close();
    }
    co_return asio::buffer_size(pieces);
  }

  // Reads what the peer is still sending, until it closes or its time is up. Both throw.
  asio::awaitable<void> linger() {
    connection_->wait_for(Wait::kGoodbye);
    connection_->transport.socket().shutdown(Transport::Socket::shutdown_send);
    buffer_.clear();
    for (const asio::mutable_buffer space = buffer_.prepare(16'384);;) co_await read_some(space);
  }

  std::shared_ptr<PeerConnection> connection_;
  Admission& admission_;
  bool tls_;
  std::string client_;
  boost::beast::flat_buffer buffer_;
  MemoryReservation body_reservation_;
  std::size_t head_sent_ = 0;  // bytes, ahead of the response
  std::string head_end_;
};

asio::awaitable<void> run_session(std::shared_ptr<PeerConnection> connection, TlsContext tls) {
  connection->wait_for(Wait::kHeader);
  if (tls) {
    const auto start = [&](auto handler) {
      connection->transport.accept_tls(tls, Transport::Done(std::move(handler)));
    };
    co_await transfer(start);
  }
  HttpSession session(std::move(connection), tls != nullptr);
  co_await session.run();
}

}  // namespace

asio::awaitable<void> serve_http(std::shared_ptr<PeerConnection> connection, TlsContext tls) {
  return run_session(std::move(connection), std::move(tls));
}

std::string client_name(const asio::ip::address& address) {
  if (address.is_v4()) return address.to_string();
  const asio::ip::address_v6 six = address.to_v6();
  if (six.is_v4_mapped()) return asio::ip::make_address_v4(asio::ip::v4_mapped, six).to_string();
  return asio::ip::network_v6(six, 64).canonical().to_string();
}

}  // namespace terrace::inline http
