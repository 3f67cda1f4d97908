#pragma once

#include "connection.hpp"

namespace terrace::inline http {

// Answers a connection's requests until it ends or becomes a WebSocket. `tls` may be null.
asio::awaitable<void> serve_http(std::shared_ptr<PeerConnection> connection, TlsContext tls);

// What counts as one client: an IPv4 address, or an IPv6 network of 64 bits.
std::string client_name(const asio::ip::address& address);

}  // namespace terrace::inline http
