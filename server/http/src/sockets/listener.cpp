#include "terrace/http/listener.hpp"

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

namespace terrace::inline http {
namespace {

using Tcp = asio::ip::tcp;

// Connections that are only being told that there is no room. Any more are closed unanswered.
constexpr int kMaxTurnedAway = 128;

std::deque<NetworkThread> start_threads(Application& application, Admission& admission) {
  std::deque<NetworkThread> threads;
  for (int i = 0; i < admission.options().threads; ++i)
    threads.emplace_back(application, admission);
  return threads;
}

}  // namespace

HttpOptions fitted_to_system(HttpOptions options) {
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

class HttpListener::Loop {
 public:
  Loop(Application& application, Admission& admission, const HttpOptions& options)
      : tls_(options.tls_certificate.empty()
                 ? nullptr
                 : server_tls(options.tls_certificate, options.tls_key)),
        admission_(admission),
        threads_(start_threads(application, admission)),
        acceptor_(listen(options.listen)),
        url_((tls_ ? "https://" : "http://") +
             to_string(Address{options.listen.host, acceptor_.local_endpoint().port()})) {
    accepting_ = asio::co_spawn(threads_.front().context(), accept(), asio::use_future);
  }

  void stop() {
    asio::post(threads_.front().context(), [this] {
      Transport::Failure ignored;
      ignored = acceptor_.close(ignored);
    });
    accepting_.wait();
    for (NetworkThread& thread : threads_) thread.drain();
    const Clock::time_point deadline = Clock::now() + admission_.options().drain_timeout;
    while (admission_.connections() > 0 && Clock::now() < deadline) {
      std::this_thread::sleep_for(std::chrono::milliseconds(5));
    }
    for (NetworkThread& thread : threads_) thread.stop();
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
    std::shared_ptr<ConnectionSlot> slot = admission_.admit(address);
    const int turned_away = slot ? 0 : 1;
    if (turned_away_ + turned_away > kMaxTurnedAway) return;
    turned_away_ += turned_away;
    asio::post(thread.context(), [this, &thread, socket = std::move(socket), slot, address,
                                  turned_away]() mutable {
      asio::co_spawn(
          thread.context(),
          serve_http(PeerConnection::open(thread, std::move(socket), slot, address), tls_),
          [this, turned_away](const std::exception_ptr& /*failure*/) {
            turned_away_ -= turned_away;
          });
    });
  }

  TlsContext tls_;
  Admission& admission_;
  std::atomic<int> turned_away_ = 0;
  std::deque<NetworkThread> threads_;
  Tcp::acceptor acceptor_;
  std::string url_;
  std::future<void> accepting_;
};

HttpListener::HttpListener(Application& application, Admission& admission)
    : loop_(std::make_unique<Loop>(application, admission, admission.options())) {}

HttpListener::~HttpListener() = default;

void HttpListener::stop() {
  loop_->stop();
}

const std::string& HttpListener::url() const {
  return loop_->url();
}

}  // namespace terrace::inline http
