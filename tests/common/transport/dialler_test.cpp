#include "terrace/transport/dialler.hpp"

#include <gtest/gtest.h>

#include <boost/asio/io_context.hpp>
#include <optional>

namespace terrace {
namespace {

using Tcp = boost::asio::ip::tcp;

class Dialling : public ::testing::Test {
 protected:
  Tcp::acceptor listener(int backlog) {
    Tcp::acceptor made(context, Tcp::v4());
    made.bind({boost::asio::ip::address_v4::loopback(), 0});
    made.listen(backlog);
    return made;
  }

  // It ends only when no try is left waiting.
  Transport::Failure run(std::vector<Tcp::endpoint> addresses) {
    std::optional<Transport::Failure> result;
    dial(socket, std::move(addresses),
         Transport::Done(
             [&](Transport::Failure failure, std::size_t /*count*/) { result = failure; }));
    context.run();
    return result.value();
  }

  boost::asio::io_context context;
  Transport::Socket socket{context};
};

TEST_F(Dialling, PassesOverAnAddressThatIsSilentAndOneThatRefuses) {
  // With its queue full, a listener ignores the next caller.
  const Tcp::acceptor silent = listener(0);
  Tcp::socket queued(context);
  queued.connect(silent.local_endpoint());
  const Tcp::acceptor good = listener(4);
  const Tcp::endpoint closed = listener(4).local_endpoint();
  EXPECT_FALSE(run({silent.local_endpoint(), closed, good.local_endpoint()}));
  EXPECT_EQ(socket.remote_endpoint(), good.local_endpoint());
}

TEST_F(Dialling, FailsOnceEveryAddressHas) {
  const Tcp::endpoint closed = listener(4).local_endpoint();
  EXPECT_EQ(run({closed, closed}), boost::asio::error::connection_refused);
}

}  // namespace
}  // namespace terrace
