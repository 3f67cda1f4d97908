#pragma once

// clang-format off
#include "terrace/transport/transport.hpp"
// clang-format on

#include <vector>

namespace terrace::inline transport {

// Connects `socket` to whichever address answers first, as RFC 8305 says: the two families take
// turns, and each try starts when the one before it has failed or has had 250 ms. `socket` must
// last for as long as its context runs.
void dial(Transport::Socket& socket, std::vector<boost::asio::ip::tcp::endpoint> addresses,
          Transport::Done done);

}  // namespace terrace::inline transport
