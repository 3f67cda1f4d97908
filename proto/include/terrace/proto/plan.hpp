#pragma once

// A query and its plan as the programs hold them; terrace.proto describes the fields.

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "terrace/core/dataset_info.hpp"
#include "terrace/core/levels.hpp"
#include "terrace/core/request.hpp"
#include "terrace/proto/stream_id.hpp"

namespace terrace {

inline constexpr int kProtocolVersion = 1;

struct Resume {
  std::uint32_t streams_checksum = 0;
  std::uint64_t data_received = 0;
};

struct TileWish {
  TileKey key;
  std::uint8_t rung = 0;
  bool operator==(const TileWish&) const = default;
};

struct TileFacts {
  TileKey key;
  bool exists = false;
  std::uint8_t floor = 0;
  std::uint8_t children = 0;  // bit q is set if key.child(q) exists
  Ticks lowest = 0;
  Ticks highest = 0;
  bool operator==(const TileFacts&) const = default;
};

struct HeldStep {
  Metres max_error;
  bool direct = false;
};

struct HeldSteps {
  std::vector<HeldStep> steps;
  std::uint32_t checksum = 0;
  std::size_t streams = 0;  // so many at the end of Query::held are left off the wire
};

struct Query {
  std::string dataset;
  Request request;
  std::vector<Prefix> held;
  std::optional<std::uint64_t> known_grid;
  bool dry_run = false;
  bool subscribe = false;
  std::optional<Resume> resume;
  std::vector<TileWish> tiles;
  // The kinds that the client reads besides the first five, which every client does.
  std::vector<StreamKind> reads;
  std::optional<std::uint64_t> revision;
  std::optional<HeldSteps> held_steps;
};

struct PlannedStream {
  Prefix target;           // what the client has in the end
  std::uint32_t kept = 0;  // how much of that it has already
  // For a grid stream, what its level and rounding add to the errors that it states. For a seal
  // of version 1, the tile's whole bound. For a sketch, the bound at its target.
  Ticks error = 0;
  // If set, it turns the mesh prefix or the patches that the client holds into the target, and no
  // data follows.
  std::optional<Bytes> delta;

  [[nodiscard]] std::uint32_t missing() const { return delta ? 0 : target.length - kept; }
};

struct Plan {
  DatasetInfo dataset;
  Region region;
  Via via = Via::kMesh;
  Ticks error = 0;
  bool rough_voids = false;
  std::vector<PlannedStream> streams;
  std::uint64_t data_bytes = 0;
  std::vector<TileFacts> tiles;
  View view;            // of the region. Streams and tiles have their stored levels.
  bool joined = false;  // whether the bounds of its grids include joining them at their borders
  std::vector<GroundAxes> ground;  // none, one or nine

  // What a client holds once it has all of the answer.
  [[nodiscard]] std::vector<Prefix> targets() const;
  // Whether its region comes within a cell of some samples of a stored level.
  [[nodiscard]] bool meets(int level, const Window& samples) const;
  // Whether the two give the same heights with the same bounds, whatever their revisions.
  [[nodiscard]] bool same_terrain(const Plan& other) const;
};

// An answer's data travels in messages of this size, but for the last.
inline constexpr std::size_t kDataMessageBytes = 32'768;

// A server's message with its WebSocket frame.
constexpr std::uint64_t framed_bytes(std::uint64_t message_bytes) {
  if (message_bytes < 126) return 2 + message_bytes;
  return (message_bytes <= UINT16_MAX ? 4 : 10) + message_bytes;
}

// The most that the WebSocket frames of `data_bytes` of data can take.
constexpr std::uint64_t framed_data_bytes(std::uint64_t data_bytes) {
  constexpr std::uint64_t kHeadBytes = 4 + 6 + 4;  // frame, request, tag and length
  return data_bytes + kHeadBytes * ((data_bytes + kDataMessageBytes - 1) / kDataMessageBytes);
}

}  // namespace terrace
