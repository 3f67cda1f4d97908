#pragma once

// The keys of a cache's entries, which docs/formats/protocol.md lists.

#include <string>

#include "terrace/proto/stream_kinds.hpp"

namespace terrace::inline session {

// The first release fails on a stream or an answer that it cannot read, so those have letters of
// their own, at which it does not look.
enum class Entry : std::uint8_t {
  kUrl = 'U',
  kDataset = 'D',
  kStream = 'S',
  kLaterStream = 's',
  kReplacedStream = 'O',
  kAnswer = 'A',
  kLaterAnswer = 'a',
  kSteps = 'H',
  kUnchanged = 'C',
  kTile = 'T',
  kReplacedTile = 't',
  kTileDataset = 'R',
};

// `folder` is "#" and a dataset's identity, or from the first release its URL.
inline Bytes key_of(Entry entry, std::string_view folder, ByteView rest = {}) {
  Bytes key{static_cast<std::uint8_t>(entry)};
  put_bytes(key, as_bytes(folder));
  key.push_back(0);
  put_bytes(key, rest);
  return key;
}

inline Bytes key_of(Entry entry, std::string_view folder, const StreamId& id) {
  Bytes key = key_of(entry, folder);
  put_stream_id(key, id);
  return key;
}

inline Bytes stream_key(std::string_view folder, const StreamId& id) {
  return key_of(facts_of(id.kind).assumed ? Entry::kStream : Entry::kLaterStream, folder, id);
}

inline std::string folder_in(ByteView key) {
  return {key.begin() + 1, std::ranges::find(key, 0)};
}

inline std::string folder_of(std::uint64_t identity, std::optional<std::uint64_t> revision = {}) {
  return "#" + std::to_string(identity) + (revision ? "@" + std::to_string(*revision) : "");
}

}  // namespace terrace::inline session
