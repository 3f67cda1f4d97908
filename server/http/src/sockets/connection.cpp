#include "connection.hpp"

#include <linux/sockios.h>
#include <netinet/tcp.h>
#include <sys/ioctl.h>

#include <boost/asio/co_spawn.hpp>
#include <boost/asio/detached.hpp>
#include <boost/asio/redirect_error.hpp>
#include <boost/asio/use_awaitable.hpp>

namespace terrace::inline http {
namespace {

constexpr std::chrono::milliseconds kInspectionInterval{200};
// For a peer to read a refusal, which closing on its unread bytes would wipe out.
constexpr std::chrono::seconds kGoodbyeTimeout{2};
// What the kernel may queue unsent. More would only delay what follows a cancelled request.
constexpr int kUnsentBytes = 128 << 10;

std::string date_header_now() {
  const std::time_t now = std::time(nullptr);
  std::tm parts{};
  std::array<char, 64> line{};
  return {line.data(), std::strftime(line.data(), line.size(), "Date: %a, %d %b %Y %T GMT\r\n",
                                     gmtime_r(&now, &parts))};
}

}  // namespace

NetworkThread::NetworkThread(Application& application, Admission& admission)
    : application_(application), admission_(admission) {
  asio::co_spawn(context_, keep_time(), asio::detached);
  thread_ = std::jthread([this] {
    while (!context_.stopped()) {
      try {
        context_.run();
      } catch (const std::exception& exception) {
        application_.report(exception);
      }
    }
  });
}

void NetworkThread::drain() {
  asio::post(context_, [this] {
    draining_ = true;
    inspect_all();
  });
}

void NetworkThread::stop() {
  context_.stop();
  thread_ = {};
}

asio::awaitable<void> NetworkThread::keep_time() {
  for (asio::steady_timer timer(context_);;) {
    date_header_ = date_header_now();
    inspect_all();
    timer.expires_after(kInspectionInterval);
    co_await timer.async_wait(asio::use_awaitable);
  }
}

void NetworkThread::inspect_all() {
  connections_.remove_if([now = Clock::now()](const std::weak_ptr<PeerConnection>& weak) {
    const auto connection = weak.lock();
    if (connection) connection->inspect(now);
    return !connection;
  });
}

PeerConnection::PeerConnection(NetworkThread& home, Transport::Socket socket,
                               std::shared_ptr<ConnectionSlot> place, std::string peer_address)
    : thread(home),
      application(home.application_),
      admission(home.admission_),
      transport(std::move(socket)),
      slot(std::move(place)),
      address(std::move(peer_address)),
      alarm_(home.context_) {
  for (const auto& [option, value] :
       {std::pair{TCP_NODELAY, 1}, {TCP_NOTSENT_LOWAT, kUnsentBytes}}) {
    setsockopt(transport.socket().native_handle(), IPPROTO_TCP, option, &value, sizeof value);
  }
}

std::shared_ptr<PeerConnection> PeerConnection::open(NetworkThread& home, Transport::Socket socket,
                                                     std::shared_ptr<ConnectionSlot> place,
                                                     std::string peer_address) {
  auto connection = std::make_shared<PeerConnection>(home, std::move(socket), std::move(place),
                                                     std::move(peer_address));
  home.connections_.push_back(connection);
  return connection;
}

void PeerConnection::wait_for(Wait wait) {
  wait_ = wait;
  since_ = wait == Wait::kNothing ? Clock::time_point::max() : Clock::now();
  moved_.reset();
  if (slot) slot->waiting_since.store(since_, std::memory_order_relaxed);
}

// A slow link can take minutes to make the socket writable, but it keeps acknowledging bytes.
std::uint64_t PeerConnection::bytes_moved() {
  if (wait_ == Wait::kBody) return transport.received();
  int queued = 0;
  ioctl(transport.socket().native_handle(), SIOCOUTQ, &queued);
  return transport.sent() - std::min<std::uint64_t>(transport.sent(), queued);
}

Clock::duration PeerConnection::patience() const {
  if (!slot || wait_ == Wait::kGoodbye) return kGoodbyeTimeout;
  const HttpOptions& options = admission.options();
  if (wait_ == Wait::kHeader) return options.header_timeout;
  return wait_ == Wait::kReading ? options.stall_timeout : options.idle_timeout;
}

void PeerConnection::inspect(Clock::time_point now) {
  if (!is_open()) return;
  if (wait_ == Wait::kBody || wait_ == Wait::kReading) {
    const std::uint64_t moved = bytes_moved();
    if (moved_ && moved >= *moved_ + limits::kLeastProgressBytes) wait_for(wait_);
    if (!moved_) moved_ = moved;
  }
  const bool late = wait_ != Wait::kNothing && now - since_ > patience();
  if (late && wait_ != Wait::kRequest && wait_ != Wait::kGoodbye) admission.count(Limit::kTime);
  const bool between_requests =
      !says_goodbye && (wait_ == Wait::kRequest || wait_ == Wait::kHeader);
  if (late || (slot && slot->evicted) || (thread.draining() && between_requests)) {
    // The kernel would go on holding what a stalled peer has not taken.
    const linger discard{1, 0};
    if (wait_ == Wait::kReading) {
      setsockopt(transport.socket().native_handle(), SOL_SOCKET, SO_LINGER, &discard,
                 sizeof discard);
    }
    close();
  } else if (thread.draining()) {
    wake();
  }
}

asio::awaitable<void> PeerConnection::sleep_until(Clock::time_point time) {
  alarm_.expires_at(time);
  Transport::Failure woken;
  co_await alarm_.async_wait(asio::redirect_error(asio::use_awaitable, woken));
}

void PeerConnection::close() {
  transport.close();
  wake();
}

}  // namespace terrace::inline http
