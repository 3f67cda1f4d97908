#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "service.hpp"
#include "terrace.pb.h"
#include "terrace/query/answer.hpp"

namespace terrace::inline api {

// What goes back for one request: a message, then an answer's data. Either may be missing.
struct Reply {
  std::optional<v1::ServerMessage> message;
  std::shared_ptr<const Answer> answer;
  bool with_data = false;
  DataCursor cursor;
  std::optional<UploadName> upload;  // that the client may now send the rest of
  std::string token_id;              // for the log
};

inline bool is_edit(const v1::ClientMessage& message) {
  return message.has_edit() || message.has_edits();
}

const std::string& dataset_of(const v1::ClientMessage& message);

Reply failure_reply(const Error& error);

// Checks a request's token and does its work, on a worker thread. A failure becomes the reply. For
// a subscription, `before` is its last answer, and there is no message if the new one is the same.
Reply reply_to(Service& service, const v1::ClientMessage& message, const Answer* before,
               const Supervisor& supervisor);

}  // namespace terrace::inline api
