#include "connection.hpp"

// clang-format off
#include "terrace/transport/dialler.hpp"
// clang-format on

#include <boost/asio/read_until.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/websocket.hpp>
#include <charconv>
#include <condition_variable>

#include "destination.hpp"
#include "terrace/core/limits.hpp"

namespace terrace {
namespace {

namespace asio = boost::asio;
namespace beast = boost::beast;
namespace websocket = beast::websocket;
using Tcp = asio::ip::tcp;

constexpr std::size_t kReadBytes = 65'536;

// The end of one asynchronous operation.
struct Outcome {
  bool pending = false;
  beast::error_code failure;
};

// One handler type for all operations, so that Beast is instantiated once for each.
struct Notifier {
  explicit Notifier(Outcome& given) : outcome(&given) { given = {true}; }

  template <class... Results>
  void operator()(beast::error_code failure, const Results&... /*results*/) const {
    *outcome = {false, failure};
  }

  Outcome* outcome;
};

}  // namespace

void sleep_for(SessionTime time, const std::stop_token& stop) {
  std::mutex mutex;
  std::unique_lock lock(mutex);
  std::condition_variable_any().wait_for(lock, stop, time, [] { return false; });
}

void throw_cancelled() {
  throw Error(Fault::kCancelled, "interrupted; what has arrived is kept, so ask again to carry on");
}

class ClientConnection::Socket {
 public:
  Socket(const ClientOptions& options, Traffic& traffic) : stall_(options.stall), total_(traffic) {}

  // Returns where the server redirects to, if it does.
  std::optional<Destination> open(const Destination& to, const ClientOptions& options,
                                  const std::stop_token& stop) {
    const std::optional<Proxy> proxy = proxy_for(to, options.proxy);
    connect(proxy ? proxy->address : to.address,
            proxy ? "the proxy " + to_string(proxy->address) + ": " : "", stop);
    if (proxy) tunnel(*proxy, to.address, stop);
    if (to.tls) secure(to.address, options.ca_file, stop);
    stream_.binary(true);
    stream_.auto_fragment(false);
    stream_.read_message_max(limits::kMaxMessageBytes);
    stream_.set_option(websocket::stream_base::decorator(
        [token = to.trusted ? options.token : ""](websocket::request_type& request) {
          request.set(beast::http::field::user_agent, "terrace");
          if (!token.empty()) request.set(beast::http::field::authorization, "Bearer " + token);
        }));
    stream_.async_handshake(response_, to_string(to.address), to.target, Notifier(step_));
    const beast::error_code failure = finish(stop);
    if (failure == websocket::error::upgrade_declined) {
      const auto location = response_[beast::http::field::location];
      if (response_.result_int() / 100 == 3)
        return to.redirected({location.data(), location.size()});
      refuse(to, response_.result_int());
    }
    if (failure == beast::http::error::bad_version) refuse(to, 0);
    if (failure) throw LinkLost("the handshake failed: " + failure.message());
    return std::nullopt;
  }

  void send(std::string message, const std::stop_token& stop) {
    // The server's pings show that the link is alive while a long message drains.
    start_reading();
    sending_ = std::move(message);
    stream_.async_write(asio::buffer(sending_), Notifier(step_));
    if (const beast::error_code failure = finish(stop)) throw LinkLost(failure.message());
  }

  std::optional<Part> receive(const std::stop_token& stop, Clock::time_point until) {
    if (!reading_ && readable() == 0) {
      throw Error(
          Fault::kTooLarge, Reason::kBytesSpent,
          "the " + std::to_string(total_.most_received) + " bytes that were allowed are spent",
          "allow more");
    }
    start_reading();
    if (!wait_for(read_, stop, until)) return std::nullopt;
    reading_ = false;
    if (read_.failure == websocket::error::message_too_big) throw_damaged("a message is too large");
    if (read_.failure == websocket::error::closed)
      throw LinkLost("the server closed the connection");
    if (read_.failure) throw LinkLost("the link was cut");
    return Part{{static_cast<const std::uint8_t*>(buffer_.data().data()), buffer_.size()},
                stream_.is_message_done()};
  }

 private:
  // Beast reads up to a frame of Ethernet past what it is asked for.
  [[nodiscard]] std::size_t readable() const {
    constexpr std::uint64_t kReadAhead = 1536;
    const std::uint64_t spent = std::min(total_.received + kReadAhead, total_.most_received);
    return std::min<std::uint64_t>(kReadBytes, total_.most_received - spent);
  }

  void connect(const Address& address, const std::string& whose, const std::stop_token& stop) {
    Tcp::resolver resolver(context_);
    resolver.async_resolve(address.host, std::to_string(address.port),
                           [this, notify = Notifier(step_)](beast::error_code failure,
                                                            Tcp::resolver::results_type found) {
                             endpoints_ = std::move(found);
                             notify(failure);
                           });
    if (finish(stop)) throw LinkLost(whose + "its name is unknown", true);
    Tcp::socket& socket = stream_.next_layer().socket();
    dial(socket, {endpoints_.begin(), endpoints_.end()}, Transport::Done(Notifier(step_)));
    if (const beast::error_code failure = finish(stop)) {
      throw LinkLost(whose + failure.message(), failure == asio::error::connection_refused ||
                                                    failure == asio::error::network_unreachable);
    }
    beast::error_code ignored;
    ignored = socket.set_option(Tcp::no_delay(true), ignored);
  }

  // A WebSocket passes a proxy by CONNECT, with or without TLS (RFC 6455, section 4.1).
  void tunnel(const Proxy& proxy, const Address& server, const std::stop_token& stop) {
    sending_ = "CONNECT " + to_string(server) + " HTTP/1.1\r\nHost: " + to_string(server) + "\r\n" +
               (proxy.login.empty() ? "" : "Proxy-Authorization: Basic " + proxy.login + "\r\n") +
               "\r\n";
    const std::string name = "the proxy " + to_string(proxy.address);
    asio::async_write(stream_.next_layer(), asio::buffer(sending_), Notifier(step_));
    if (finish(stop)) throw LinkLost(name + " cut the link");
    sending_.clear();
    asio::async_read_until(stream_.next_layer(),
                           asio::dynamic_buffer(sending_, limits::kMaxHttpHeaderBytes), "\r\n\r\n",
                           Notifier(step_));
    if (finish(stop)) throw LinkLost(name + " cut the link");
    const std::string_view code = std::string_view(sending_).substr(sending_.find(' ') + 1);
    unsigned status = 0;
    std::from_chars(code.begin(), code.end(), status);
    if (status / 100 == 2) return;
    const std::string cause = name + " answers with HTTP status " + std::to_string(status);
    if (status / 100 == 5 || status == 429) throw LinkLost(cause);
    throw Error(
        Fault::kDenied,
        cause +
            (status == 407
                 ? "; give its login, as in http://USER:PASSWORD@HOST:PORT"
                 : "; have it allow CONNECT to the server's port, or name the server in no_proxy"));
  }

  void secure(const Address& address, const std::string& ca_file, const std::stop_token& stop) {
    Transport& transport = stream_.next_layer();
    transport.connect_tls(client_tls(ca_file), address.host, Transport::Done(Notifier(step_)));
    const beast::error_code failure = finish(stop);
    if (const std::string problem = transport.certificate_problem(); !problem.empty()) {
      throw Error(Fault::kDenied, Reason::kCertificateRefused,
                  "the certificate of " + to_string(address) + " is refused (" + problem + ")",
                  "check the host name, or trust its authority");
    }
    if (failure)
      throw LinkLost("TLS failed, perhaps as the server speaks plain http: " + failure.message());
  }

  [[noreturn]] static void refuse(const Destination& server, unsigned status) {
    if ((status == 401 || status == 403) && !server.trusted) {
      throw Error(
          Fault::kDenied,
          "the URL redirects to " + to_string(server.address) +
              ", which needs a token, and none follows a redirect; if you trust it, use its URL");
    }
    if (status == 401 || status == 403) {
      throw Error(Fault::kDenied, Reason::kTokenNeeded, "the server needs a valid token",
                  "give one");
    }
    if (status == 429 || (status >= 502 && status <= 504)) {
      throw LinkLost("it is busy or down, with HTTP status " + std::to_string(status));
    }
    throw Error(Fault::kBadRequest, to_string(server.address) +
                                        " does not answer as a Terrace server; "
                                        "check the URL, and that any proxy passes WebSockets");
  }

  // False if stopped or `until` came first.
  bool wait_for(const Outcome& outcome, const std::stop_token& stop, Clock::time_point until) {
    const std::stop_callback wake(stop, [this] { asio::post(context_, [] {}); });
    while (outcome.pending) {
      if (stop.stop_requested()) return false;
      context_.restart();
      // Each handler stands for some bytes, even inside a TLS record that is not yet whole.
      if (context_.poll_one() > 0 ||
          context_.run_one_until(std::min(until, active_ + stall_)) > 0) {
        active_ = Clock::now();
        const Transport& transport = stream_.next_layer();
        total_.received += transport.received() - std::exchange(received_, transport.received());
        total_.sent += transport.sent() - std::exchange(sent_, transport.sent());
      } else if (Clock::now() >= active_ + stall_) {
        throw LinkLost("the link has stalled");
      } else if (Clock::now() >= until) {
        return false;
      }
    }
    return true;
  }

  beast::error_code finish(const std::stop_token& stop) {
    active_ = Clock::now();
    if (!wait_for(step_, stop, Clock::time_point::max())) throw_cancelled();
    return step_.failure;
  }

  void start_reading() {
    if (std::exchange(reading_, true)) return;
    buffer_.clear();
    stream_.async_read_some(buffer_, std::max<std::size_t>(readable(), 1), Notifier(read_));
  }

  asio::io_context context_{1};
  websocket::stream<Transport, false> stream_{Transport(Tcp::socket(context_))};
  Tcp::resolver::results_type endpoints_;
  websocket::response_type response_;
  std::chrono::milliseconds stall_;
  Clock::time_point active_;
  Traffic& total_;
  // So far as `total_` has them.
  std::uint64_t received_ = 0;
  std::uint64_t sent_ = 0;
  Outcome step_;
  Outcome read_;
  bool reading_ = false;  // a read is pending, or has ended and not been looked at
  std::string sending_;
  beast::flat_buffer buffer_;
};

ClientConnection::ClientConnection(const Url& url, const ClientOptions& options, Traffic& traffic,
                                   const std::stop_token& stop) {
  const std::uint64_t before = traffic.received;
  Destination destination = Destination::of(url);
  for (int redirects = 0;; ++redirects) {
    socket_ = std::make_unique<Socket>(options, traffic);
    std::optional<Destination> next = socket_->open(destination, options, stop);
    if (!next) break;
    if (redirects == limits::kMaxRedirects) {
      throw Error(Fault::kBadRequest, "the URL redirects more than " +
                                          std::to_string(limits::kMaxRedirects) +
                                          " times; ask its owner for the new one");
    }
    destination = *std::move(next);
  }
  if (destination.trusted) token_ = options.token;
  channel_ = Channel(traffic.received - before);
}

v1::ServerMessage ClientConnection::ask(const v1::ClientMessage& request,
                                        const std::stop_token& stop) {
  const std::uint32_t number = channel_.send(request);
  flush(stop);
  while (const std::optional<Part> part = receive(stop)) {
    std::optional<v1::ServerMessage> answer = channel_.receive(part->bytes, part->ends_message);
    if (answer && answer->request() == number) return *std::move(answer);
  }
  throw_cancelled();
}

ClientConnection::~ClientConnection() = default;

void ClientConnection::flush(const std::stop_token& stop) {
  while (auto message = channel_.next_message()) socket_->send(*std::move(message), stop);
}

std::optional<ClientConnection::Part> ClientConnection::receive(const std::stop_token& stop,
                                                                Clock::time_point until) {
  return socket_->receive(stop, until);
}

}  // namespace terrace
