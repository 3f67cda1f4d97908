#pragma once

#include "service.hpp"

namespace terrace::inline api {

// Terrace's protocol on one WebSocket. Requests are answered one at a time, and the next is not
// begun until the last has been sent. So a slow client holds one answer's memory, and a slow
// subscriber skips to the newest revision.
//
// `token` is that of the upgrade, for the messages that have none.
std::shared_ptr<Conversation> start_conversation(Service& service, Conversation::Peer peer,
                                                 std::string client, std::string token,
                                                 std::size_t data_message_bytes);

}  // namespace terrace::inline api
