#pragma once

#include <memory>

#include "terrace/http/message.hpp"

namespace terrace::inline http {

// A response as it goes on the wire. Any number of connections may send one.
struct ReadyResponse {
  explicit ReadyResponse(HttpResponse response);

  int status;
  std::string head;  // the status line and the headers that do not depend on the connection
  std::string body;
  std::optional<LongBody> long_body;

  // What sending it keeps in memory.
  [[nodiscard]] std::size_t held_bytes() const {
    return long_body ? LongBody::kPieceBytes : body.size();
  }
};
using SharedResponse = std::shared_ptr<const ReadyResponse>;

// An error response, with the headers that its status calls for.
SharedResponse refusal(HttpResponse response);

}  // namespace terrace::inline http
