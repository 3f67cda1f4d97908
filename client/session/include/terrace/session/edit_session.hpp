#pragma once

#include "terrace/core/executor.hpp"
#include "terrace/session/channel.hpp"

namespace terrace::inline session {

// One edit on its way to a server, over as many connections as it takes. Like QuerySession it has
// no socket, clock or thread. A small edit is one message; a larger one is coded, and resumes at
// the byte.
class EditSession {
 public:
  // `edit` must have an id, and outlive this.
  EditSession(const Edit& edit, std::string dataset, const Executor& executor = {});

  // The most that any height is moved on the way.
  [[nodiscard]] Ticks error() const { return error_; }
  // Of the messages that an uncut connection would send.
  [[nodiscard]] std::uint64_t bytes() const;
  // Of the coded edit, that the server has.
  [[nodiscard]] double share() const;
  // Once the server has applied it.
  [[nodiscard]] std::optional<std::uint64_t> revision() const { return revision_; }
  // Whether the server already had an edit of its id.
  [[nodiscard]] bool repeated() const { return repeated_; }

  // On each new connection. A token goes in the messages too, unless it is empty.
  void start(Channel& channel, const std::string& token);
  // Takes what Channel::receive does, queues what can be sent, and returns whether that was
  // progress. Throws the server's failure.
  bool receive(Channel& channel, ByteView part, bool ends_message);

 private:
  [[nodiscard]] v1::ClientMessage plain() const;
  [[nodiscard]] v1::ClientMessage opening() const;
  [[nodiscard]] v1::ClientMessage closing() const;
  [[nodiscard]] std::size_t chunk_bytes() const;
  std::uint32_t send(Channel& channel, v1::ClientMessage message) const;
  void send_more(Channel& channel);

  const Edit& edit_;
  std::string dataset_;
  std::string token_;
  Bytes coded_;  // empty if the edit goes as one message
  Ticks error_ = 0;
  std::uint32_t upload_number_ = 0;
  std::uint32_t edit_number_ = 0;
  std::optional<std::size_t> sent_;  // empty until the server has said where to carry on
  std::size_t acknowledged_ = 0;
  std::optional<std::uint64_t> revision_;
  bool repeated_ = false;
};

}  // namespace terrace::inline session
