#pragma once

// The bytes that caches and packs both keep. Reading throws Fault::kDamaged.

#include "terrace/proto/messages.hpp"
#include "terrace/session/answer_source.hpp"

namespace terrace::inline session {

inline void put_message(Bytes& out, const google::protobuf::MessageLite& message) {
  put_sized(out, as_bytes(message.SerializeAsString()));
}

template <class Message>
Message read_message(ByteReader& reader) {
  const ByteView bytes = reader.sized();
  Message message;
  if (!message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size())))
    throw_damaged("a kept message is malformed");
  return message;
}

// As if it were sent to a client that holds nothing, or only the grid of dataset `known_grid`.
void put_plan(Bytes& out, Plan plan, std::optional<std::uint64_t> known_grid = {});

void put_unchanged(Bytes& out, const Unchanged& unchanged);
Unchanged read_unchanged(ByteReader& reader);

// Empty for an entry that a later release wrote in a form that this one does not know.
template <class Read>
auto if_known(Read read) -> std::optional<decltype(read())> {
  try {
    return read();
  } catch (const Error& error) {
    if (error.fault() != Fault::kDamaged && error.fault() != Fault::kUnsupported) throw;
    return std::nullopt;
  }
}

}  // namespace terrace::inline session
