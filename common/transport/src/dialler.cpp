#include "terrace/transport/dialler.hpp"

#include <boost/asio/steady_timer.hpp>
#include <list>

namespace terrace::inline transport {
namespace {

using Endpoint = boost::asio::ip::tcp::endpoint;

constexpr std::chrono::milliseconds kHeadStart{250};

// The system's first choice stays first.
std::vector<Endpoint> by_turns(std::vector<Endpoint> addresses) {
  for (auto at = addresses.begin(); at != addresses.end(); ++at) {
    const auto other = std::find_if(at + 1, addresses.end(), [&](const Endpoint& next) {
      return next.protocol() != at->protocol();
    });
    if (other != addresses.end()) std::rotate(at + 1, other, other + 1);
  }
  return addresses;
}

class Race : public std::enable_shared_from_this<Race> {
 public:
  Race(Transport::Socket& winner, std::vector<Endpoint> addresses, Transport::Done done)
      : winner_(winner),
        addresses_(by_turns(std::move(addresses))),
        done_(std::move(done)),
        timer_(winner.get_executor()) {}

  void start_next() {
    if (over_) return;
    if (tries_.size() == addresses_.size()) {
      if (failed_ == tries_.size()) finish(failure_);
      return;
    }
    const Endpoint& address = addresses_[tries_.size()];
    Transport::Socket& socket = tries_.emplace_back(winner_.get_executor());
    socket.async_connect(address, [self = shared_from_this(), &socket](Transport::Failure failure) {
      self->take(socket, failure);
    });
    timer_.expires_after(kHeadStart);
    timer_.async_wait([self = shared_from_this()](Transport::Failure cancelled) {
      if (!cancelled) self->start_next();
    });
  }

 private:
  void take(Transport::Socket& socket, Transport::Failure failure) {
    if (over_) return;
    if (!failure) {
      winner_ = std::move(socket);
      finish(failure);
      return;
    }
    // A host that refused says more than a family that this machine lacks.
    if (failure_ != boost::asio::error::connection_refused) failure_ = failure;
    ++failed_;
    start_next();
  }

  void finish(Transport::Failure failure) {
    over_ = true;
    timer_.cancel();
    Transport::Failure ignored;
    for (Transport::Socket& socket : tries_) ignored = socket.close(ignored);
    done_(failure);
  }

  Transport::Socket& winner_;
  std::vector<Endpoint> addresses_;
  Transport::Done done_;
  boost::asio::steady_timer timer_;
  std::list<Transport::Socket> tries_;
  std::size_t failed_ = 0;
  Transport::Failure failure_ = boost::asio::error::host_not_found;
  bool over_ = false;
};

}  // namespace

void dial(Transport::Socket& socket, std::vector<Endpoint> addresses, Transport::Done done) {
  std::make_shared<Race>(socket, std::move(addresses), std::move(done))->start_next();
}

}  // namespace terrace::inline transport
