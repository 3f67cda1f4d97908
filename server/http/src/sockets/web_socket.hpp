#pragma once

#include "connection.hpp"

// clang-format off
#include <boost/beast/http/message.hpp>
#include <boost/beast/http/string_body.hpp>
// clang-format on

namespace terrace::inline http {

using WireRequest = boost::beast::http::request<boost::beast::http::string_body>;

// Completes the upgrade, and leaves a conversation running on the connection.
asio::awaitable<void> start_web_socket(std::shared_ptr<PeerConnection> connection,
                                       WireRequest upgrade, std::string client,
                                       std::shared_ptr<Exchange> exchange);

}  // namespace terrace::inline http
