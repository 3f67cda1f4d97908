#include "stream_records.hpp"

#include <map>

#include "terrace/core/limits.hpp"
#include "terrace/proto/stream_kinds.hpp"

namespace terrace {
namespace {

// How a stream's record starts. A higher number is kFirstHeld + its index in Query.held.
constexpr std::uint64_t kFresh = 0;
constexpr std::uint64_t kContinued = 1;
constexpr std::uint64_t kDelta = 2;
constexpr std::uint64_t kFirstHeld = 3;

}  // namespace

Bytes stream_records(const Plan& plan, const Query& query) {
  std::map<StreamId, std::size_t> held;
  for (std::size_t i = 0; i < query.held.size(); ++i) held.emplace(query.held[i].id, i);
  Bytes bytes;
  StreamId before;
  for (const PlannedStream& stream : plan.streams) {
    const auto same = held.find(stream.target.id);
    if (same != held.end() && query.held[same->second] == stream.target) {
      put_varint(bytes, kFirstHeld + same->second);
    } else {
      put_varint(bytes, stream.delta ? kDelta : (stream.kept > 0 ? kContinued : kFresh));
      put_prefix(bytes, stream.target, before);
      if (stream.delta) {
        put_varint(bytes, stream.delta->size());
        put_bytes(bytes, *stream.delta);
      } else if (stream.kept > 0) {
        put_varint(bytes, stream.kept);
      }
    }
    if (facts_of(stream.target.id.kind).states_error) put_varint(bytes, stream.error);
    before = stream.target.id;
  }
  return bytes;
}

std::vector<PlannedStream> read_stream_records(ByteView bytes, const Query& query) {
  std::vector<PlannedStream> streams;
  std::size_t total = 0;
  for (ByteReader reader(bytes); reader.remaining() > 0;) {
    PlannedStream stream;
    const auto form = reader.varint_within(kFirstHeld + query.held.size() - 1);
    if (form >= kFirstHeld) {
      stream.target = query.held[form - kFirstHeld];
      stream.kept = stream.target.length;
    } else {
      stream.target = read_prefix(reader, streams.empty() ? StreamId() : streams.back().target.id);
    }
    if (form == kContinued) stream.kept = reader.varint_within(stream.target.length);
    if (form == kDelta) {
      const ByteView delta = reader.sized();
      stream.delta.emplace(delta.begin(), delta.end());
    }
    if (facts_of(stream.target.id.kind).states_error)
      stream.error = reader.varint_within(limits::kMaxError);
    total += stream.target.length;
    if (streams.size() == limits::kMaxAnswerStreams || total > limits::kMaxAnswerBytes) {
      throw_damaged("a plan is larger than any answer");
    }
    streams.push_back(std::move(stream));
  }
  return streams;
}

}  // namespace terrace
