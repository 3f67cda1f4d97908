#include "terrace/net/server.hpp"

#include "http_session.hpp"

// clang-format off
#include <spdlog/spdlog.h>
#include <sys/resource.h>

#include <boost/asio/co_spawn.hpp>
#include <boost/asio/redirect_error.hpp>
#include <boost/asio/use_awaitable.hpp>
#include <boost/asio/use_future.hpp>
#include <deque>
// clang-format on

namespace terrace {
namespace {

using Tcp = asio::ip::tcp;

// Connections that are only being told that there is no room. Any more are closed unanswered.
constexpr int kMaxTurnedAway = 128;

// Raises the limit on open files, and lowers that on connections if it still does not fit.
ServerOptions fitted_to_system(ServerOptions options) {
  const rlim_t spare = kMaxTurnedAway + 128 + 8 * options.threads;
  rlimit files{};
  getrlimit(RLIMIT_NOFILE, &files);
  files.rlim_cur = files.rlim_max;
  if (setrlimit(RLIMIT_NOFILE, &files) != 0) getrlimit(RLIMIT_NOFILE, &files);
  if (files.rlim_cur < options.max_connections + spare) {
    options.max_connections = files.rlim_cur - std::min(spare, files.rlim_cur / 2);
    spdlog::warn("the limit on open files allows only {} connections; raise it with ulimit -n",
                 options.max_connections);
  }
  return options;
}

std::deque<NetworkThread> start_threads(Service& service) {
  std::deque<NetworkThread> threads;
  for (int i = 0; i < service.threads; ++i) threads.emplace_back(service);
  return threads;
}

}  // namespace

class Server::Loop {
 public:
  Loop(Store& store, DerivedCache& cache, const ServerOptions& options)
      : tls_(options.tls_certificate.empty()
                 ? nullptr
                 : server_tls(options.tls_certificate, options.tls_key)),
        service_{store, cache, fitted_to_system(options)},
        threads_(start_threads(service_)),
        acceptor_(listen(options.listen)),
        url_((tls_ ? "https://" : "http://") +
             to_string(Address{options.listen.host, acceptor_.local_endpoint().port()})) {
    accepting_ = asio::co_spawn(threads_.front().context(), accept(), asio::use_future);
  }

  ~Loop() {
    asio::post(threads_.front().context(), [this] {
      Transport::Failure ignored;
      ignored = acceptor_.close(ignored);
    });
    accepting_.wait();
    for (NetworkThread& thread : threads_) thread.drain();
    const Clock::time_point deadline = Clock::now() + service_.options.drain_timeout;
    while (service_.admission.connections() > 0 && Clock::now() < deadline) {
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
    for (NetworkThread& thread : threads_) thread.stop();
    // All that posts to the network threads, or holds their sockets, ends before they go.
    service_.stopping = true;
    service_.revisions.stop();
    service_.workers.stop();
    service_.writer.stop();
  }

  [[nodiscard]] const std::string& url() const { return url_; }

 private:
  Tcp::acceptor listen(const Address& address) {
    asio::io_context& context = threads_.front().context();
    try {
      Tcp::resolver resolver(context);
      return {context,
              resolver.resolve(address.host, std::to_string(address.port)).begin()->endpoint()};
    } catch (const boost::system::system_error& error) {
      throw Error(Fault::kUnavailable, "cannot listen on " + to_string(address) + " (" +
                                           error.code().message() +
                                           "); choose another with --listen");
    }
  }

  asio::awaitable<void> accept() {
    for (std::size_t turn = 0; acceptor_.is_open(); ++turn) {
      NetworkThread& thread = threads_[turn % threads_.size()];
      Tcp::socket socket(thread.context());
      Tcp::endpoint peer;
      Transport::Failure failure;
      co_await acceptor_.async_accept(socket, peer,
                                      asio::redirect_error(asio::use_awaitable, failure));
      if (!failure) {
        hand_over(std::move(socket), client_name(peer.address()), thread);
      } else if (acceptor_.is_open()) {
        // Most likely out of file descriptors, until some connection ends.
        asio::steady_timer pause(threads_.front().context(), std::chrono::milliseconds(100));
        co_await pause.async_wait(asio::use_awaitable);
      }
    }
  }

  void hand_over(Tcp::socket socket, const std::string& address, NetworkThread& thread) {
    std::shared_ptr<ConnectionSlot> seat = service_.admission.seat(address);
    const int turned_away = seat ? 0 : 1;
    if (turned_away_ + turned_away > kMaxTurnedAway) return;
    turned_away_ += turned_away;
    asio::post(thread.context(), [this, &thread, socket = std::move(socket), seat, address,
                                  turned_away]() mutable {
      asio::co_spawn(
          thread.context(),
          serve_http(PeerConnection::open(thread, std::move(socket), seat, address), tls_),
          [this, turned_away](const std::exception_ptr& /*failure*/) {
            turned_away_ -= turned_away;
          });
    });
  }

  TlsContext tls_;
  Service service_;
  std::atomic<int> turned_away_ = 0;
  std::deque<NetworkThread> threads_;
  Tcp::acceptor acceptor_;
  std::string url_;
  std::future<void> accepting_;
};

Server::Server(Store& store, DerivedCache& cache, const ServerOptions& options)
    : loop_(std::make_unique<Loop>(store, cache, options)) {}

Server::~Server() = default;

std::string Server::url() const {
  return loop_->url();
}

}  // namespace terrace
