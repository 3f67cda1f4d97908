#include "terrace/net/server.hpp"

// clang-format off
#include "terrace/transport/transport.hpp"
// clang-format on

#include <netinet/tcp.h>

#include <boost/asio/co_spawn.hpp>
#include <boost/asio/detached.hpp>
#include <boost/asio/redirect_error.hpp>
#include <boost/asio/thread_pool.hpp>
#include <boost/asio/use_awaitable.hpp>
#include <boost/asio/write.hpp>
#include <boost/beast/http.hpp>
#include <boost/beast/websocket.hpp>

#include "conversation.hpp"
#include "routes.hpp"
#include "terrace/core/limits.hpp"

namespace terrace {
namespace {

namespace asio = boost::asio;
namespace beast = boost::beast;
namespace http = beast::http;
using asio::awaitable;
using asio::use_awaitable;
using Tcp = asio::ip::tcp;
using Clock = std::chrono::steady_clock;
using WireRequest = http::request<http::string_body>;

constexpr std::string_view kContinue = "HTTP/1.1 100 Continue\r\n\r\n";
constexpr std::chrono::seconds kRequestTimeout{60};
// Lets a client tell a quiet server from a dead link.
constexpr std::chrono::seconds kPingInterval{10};
// A peer that takes nothing for this long has gone. One that is merely slow is kept.
constexpr int kUnacknowledgedMilliseconds = 300'000;

// What the kernel may queue unsent. More would only delay what follows a cancelled request.
constexpr int kUnsentBytes = 128 << 10;

struct Pools {
  asio::thread_pool workers;
  asio::thread_pool writer{1};
};

class WebSocket : public std::enable_shared_from_this<WebSocket> {
 public:
  explicit WebSocket(Transport transport)
      : stream_(std::move(transport)), alarm_(stream_.get_executor()) {}

  awaitable<void> run(Service& service, Pools& pools, WireRequest upgrade) {
    stream_.set_option(
        beast::websocket::stream_base::decorator([](beast::websocket::response_type& response) {
          response.set(http::field::server, "terrace");
        }));
    stream_.binary(true);
    stream_.auto_fragment(false);
    stream_.read_message_max(limits::kMaxMessageBytes);
    co_await stream_.async_accept(upgrade, use_awaitable);

    const auto self = shared_from_this();
    const auto poster = [](auto executor) {
      return [executor](Conversation::Task task) { asio::post(executor, std::move(task)); };
    };
    conversation_ = Conversation::start(
        service, {poster(stream_.get_executor()), poster(pools.workers.get_executor()),
                  poster(pools.writer.get_executor()), [weak = weak_from_this()] {
                    if (const auto socket = weak.lock()) socket->alarm_.cancel();
                  }});
    asio::co_spawn(stream_.get_executor(), write(),
                   [self](const std::exception_ptr& /*failure*/) { self->close(); });
    asio::co_spawn(stream_.get_executor(), read(),
                   [self](const std::exception_ptr& /*failure*/) { self->close(); });
  }

 private:
  awaitable<void> read() {
    for (bool polite = true; polite;) {
      beast::flat_buffer buffer;
      co_await stream_.async_read(buffer, use_awaitable);
      polite =
          conversation_->receive({static_cast<const char*>(buffer.data().data()), buffer.size()});
    }
  }

  awaitable<void> write() {
    const beast::websocket::ping_data no_payload;
    for (auto quiet_since = Clock::now(); stream_.next_layer().socket().is_open();) {
      const std::optional<std::string> message = conversation_->next_message();
      if (message) {
        co_await stream_.async_write(asio::buffer(*message), use_awaitable);
      } else if (Clock::now() >= quiet_since + kPingInterval) {
        co_await stream_.async_ping(no_payload, use_awaitable);
      } else {
        alarm_.expires_at(quiet_since + kPingInterval);
        beast::error_code woken;
        co_await alarm_.async_wait(asio::redirect_error(use_awaitable, woken));
        continue;
      }
      quiet_since = Clock::now();
    }
  }

  void close() {
    conversation_->close();
    stream_.next_layer().close();
    alarm_.cancel();
  }

  // Without permessage-deflate: the streams are compressed already.
  beast::websocket::stream<Transport, false> stream_;
  asio::steady_timer alarm_;
  std::shared_ptr<Conversation> conversation_;
};

HttpRequest plain_request(WireRequest& wire, bool tls) {
  HttpRequest request{std::string(wire.method_string()),
                      std::string(wire.target()),
                      {},
                      std::move(wire.body()),
                      tls};
  for (const auto& field : wire) {
    std::string name(field.name_string());
    for (char& c : name) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
    request.headers.emplace(std::move(name), std::string(field.value()));
  }
  return request;
}

http::response<http::string_body> wire_response(HttpResponse response, const WireRequest& request,
                                                bool keep_alive) {
  http::response<http::string_body> wire(static_cast<http::status>(response.status),
                                         request.version());
  for (const auto& [name, value] : response.headers) wire.set(name, value);
  wire.keep_alive(keep_alive);
  if (response.status != 304 && response.status != 204) wire.content_length(response.body.size());
  if (request.method() != http::verb::head) wire.body() = std::move(response.body);
  return wire;
}

// Nothing if the connection simply ended.
std::optional<HttpResponse> refusal_for(beast::error_code failure) {
  if (failure == http::error::header_limit || failure == http::error::body_limit) {
    return error_response(failure == http::error::body_limit ? 413 : 431,
                          "the request is too large; split it");
  }
  if (failure == http::error::end_of_stream ||
      failure.category() != http::make_error_code(http::error::bad_method).category()) {
    return std::nullopt;
  }
  return error_response(400, "the request is not HTTP/1.1; check the client and its URL scheme");
}

awaitable<HttpResponse> respond_on_worker(Service& service, HttpRequest request) {
  co_return respond(service, request);
}

// Closes a connection that is not done in time.
class Deadline {
 public:
  explicit Deadline(Transport& transport)
      : timer_(transport.get_executor(), kRequestTimeout),
        watched_(std::make_shared<Transport*>(&transport)) {
    timer_.async_wait([watched = std::weak_ptr(watched_)](beast::error_code /*cancelled*/) {
      if (const auto late = watched.lock()) (*late)->close();
    });
  }

 private:
  asio::steady_timer timer_;
  std::shared_ptr<Transport*> watched_;
};

awaitable<void> accept_tls(Transport& stream, const TlsContext& tls) {
  const auto start = [&](auto handler) {
    stream.accept_tls(tls, Transport::Done(std::move(handler)));
  };
  const Deadline deadline(stream);
  co_await asio::async_initiate<decltype(use_awaitable), void(beast::error_code, std::size_t)>(
      start, use_awaitable);
}

awaitable<void> serve_connection(Tcp::socket socket, TlsContext tls, Service& service,
                                 Pools& pools) {
  socket.set_option(Tcp::no_delay(true));
  for (const auto& [option, value] : {std::pair{TCP_USER_TIMEOUT, kUnacknowledgedMilliseconds},
                                      std::pair{TCP_NOTSENT_LOWAT, kUnsentBytes}}) {
    setsockopt(socket.native_handle(), IPPROTO_TCP, option, &value, sizeof value);
  }
  Transport stream(std::move(socket));
  if (tls) co_await accept_tls(stream, tls);
  beast::flat_buffer buffer;
  for (bool keep_alive = true; keep_alive;) {
    http::request_parser<http::string_body> parser;
    parser.header_limit(limits::kMaxHttpHeaderBytes);
    parser.body_limit(limits::kMaxHttpBodyBytes);
    std::optional<Deadline> deadline(stream);
    beast::error_code failure;
    auto noting_failure = asio::redirect_error(use_awaitable, failure);
    co_await http::async_read_header(stream, buffer, parser, noting_failure);
    // Before a large body, curl waits a second for this.
    if (!failure && beast::iequals(parser.get()[http::field::expect], "100-continue")) {
      co_await asio::async_write(stream, asio::buffer(kContinue), use_awaitable);
    }
    if (!failure) co_await http::async_read(stream, buffer, parser, noting_failure);
    deadline.reset();
    WireRequest request = parser.release();
    std::optional<HttpResponse> response;
    if (failure) {
      response = refusal_for(failure);
      if (!response) co_return;
    } else if (beast::websocket::is_upgrade(request) &&
               request.target().substr(0, request.target().find('?')) == "/v1/stream") {
      const auto web_socket = std::make_shared<WebSocket>(std::move(stream));
      co_await web_socket->run(service, pools, std::move(request));
      co_return;
    } else {
      auto work = respond_on_worker(service, plain_request(request, tls != nullptr));
      response = co_await asio::co_spawn(pools.workers, std::move(work), use_awaitable);
    }
    keep_alive = !failure && request.keep_alive();
    auto wire = wire_response(*std::move(response), request, keep_alive);
    co_await http::async_write(stream, wire, use_awaitable);
  }
}

}  // namespace

class Server::Loop {
 public:
  Loop(Store& store, DerivedCache& cache, const ServerOptions& options)
      : tls_(options.tls_certificate.empty()
                 ? nullptr
                 : server_tls(options.tls_certificate, options.tls_key)),
        service_{store, cache, options.threads},
        contexts_(options.threads),
        // Spare workers keep quick requests moving while others wait for a cold tile.
        pools_{asio::thread_pool(2 * options.threads + 2)},
        acceptor_(listen(options.listen)),
        url_((tls_ ? "https://" : "http://") +
             to_string(Address{options.listen.host, acceptor_.local_endpoint().port()})) {
    asio::co_spawn(contexts_.front(), accept(), asio::detached);
    for (asio::io_context& context : contexts_) {
      threads_.emplace_back([&context] {
        const auto busy = asio::make_work_guard(context);
        context.run();
      });
    }
  }

  ~Loop() {
    for (asio::io_context& context : contexts_) context.stop();
    threads_.clear();
    service_.stopping = true;
    service_.revisions.stop();
    for (asio::thread_pool* pool : {&pools_.workers, &pools_.writer}) {
      pool->stop();
      pool->join();
    }
  }

  [[nodiscard]] const std::string& url() const { return url_; }

 private:
  Tcp::acceptor listen(const Address& address) {
    try {
      Tcp::resolver resolver(contexts_.front());
      return {contexts_.front(),
              resolver.resolve(address.host, std::to_string(address.port)).begin()->endpoint()};
    } catch (const beast::system_error& error) {
      throw Error(Fault::kUnavailable, "cannot listen on " + to_string(address) + " (" +
                                           error.code().message() +
                                           "); choose another with --listen");
    }
  }

  // A connection stays on one context, which one thread runs, so it needs no lock.
  awaitable<void> accept() {
    for (std::size_t turn = 0;; ++turn) {
      Tcp::socket socket(contexts_.front());
      beast::error_code failure;
      co_await acceptor_.async_accept(socket, asio::redirect_error(use_awaitable, failure));
      if (failure) {
        // Most likely out of file descriptors, until some connection ends.
        asio::steady_timer pause(contexts_.front(), std::chrono::milliseconds(100));
        co_await pause.async_wait(use_awaitable);
        continue;
      }
      asio::io_context& context = contexts_[turn % contexts_.size()];
      Tcp::socket moved(context, acceptor_.local_endpoint().protocol(), socket.release());
      asio::co_spawn(context, serve_connection(std::move(moved), tls_, service_, pools_),
                     asio::detached);
    }
  }

  TlsContext tls_;
  Service service_;
  // Work that the pools never ran holds sockets, so the pools go before the contexts.
  std::vector<asio::io_context> contexts_;
  Pools pools_;
  Tcp::acceptor acceptor_;
  std::string url_;
  std::vector<std::jthread> threads_;
};

Server::Server(Store& store, DerivedCache& cache, const ServerOptions& options)
    : loop_(std::make_unique<Loop>(store, cache, options)) {}

Server::~Server() = default;

std::string Server::url() const {
  return loop_->url();
}

}  // namespace terrace
