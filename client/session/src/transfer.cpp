#include "terrace/session/transfer.hpp"

#include "terrace/quadtree/mesh_delta.hpp"

namespace terrace::inline session {
namespace {

// The delta is the end of the target, and the rest is held.
SharedBytes with_patches(const PlannedStream& stream, ByteView held) {
  const std::size_t length = stream.target.length;
  const std::size_t kept = std::min(length - std::min(length, stream.delta->size()), held.size());
  Bytes bytes(held.begin(), held.begin() + static_cast<std::ptrdiff_t>(kept));
  put_bytes(bytes, *stream.delta);
  if (!stream.target.starts(bytes)) throw_damaged("a stream fails its checksum");
  return std::make_shared<const Bytes>(std::move(bytes));
}

SharedBytes starting_bytes(const PlannedStream& stream, const Holdings& held) {
  if (stream.kept == 0 && !stream.delta) return std::make_shared<const Bytes>();
  const StreamId& id = stream.target.id;
  const auto found = held.find(id);
  if (stream.delta && id.kind == StreamKind::kPatch) {
    return with_patches(stream, found != held.end() ? ByteView(*found->second.bytes) : ByteView());
  }
  if (found == held.end() || found->second.prefix.length < stream.kept) {
    throw_damaged("a plan builds on bytes that the client lacks");
  }
  const ByteView before = ByteView(*found->second.bytes).first(found->second.prefix.length);
  SharedBytes bytes = found->second.bytes;
  if (stream.delta) {
    bytes = std::make_shared<const Bytes>(
        apply_mesh_delta(id.tile, id.footprint, before, *stream.delta));
  } else if (stream.missing() > 0) {
    return std::make_shared<const Bytes>(before.begin(), before.begin() + stream.kept);
  }
  if (stream.target != found->second.prefix && !stream.target.starts(*bytes)) {
    throw_damaged("a stream fails its checksum");
  }
  return bytes;
}

}  // namespace

Transfer::Transfer(Plan plan, const Holdings& held) : plan_(std::move(plan)) {
  for (PlannedStream& stream : plan_.streams) {
    missing_ += stream.missing();
    if (stream.delta) grown_.insert(streams_.size());
    streams_.push_back(starting_bytes(stream, held));
  }
  if (plan_.data_bytes < missing_) throw_damaged("a plan has too little data");
}

void Transfer::feed(ByteView data) {
  if (data.size() > plan_.data_bytes - received_) throw_damaged("an answer has too much data");
  while (!data.empty()) {
    const std::size_t taken = left_in_chunk_ == 0 ? 1 : std::min(left_in_chunk_, data.size());
    if (left_in_chunk_ == 0) {
      read_head(data.front());
    } else {
      append(data.first(taken));
    }
    if (missing_ > plan_.data_bytes - received_ - taken)
      throw_damaged("an answer has too little data");
    received_ += taken;
    data = data.subspan(taken);
  }
}

void Transfer::read_head(std::uint8_t byte) {
  head_.push_back(byte);
  ByteReader reader(head_);
  const auto stream = reader.try_varint();
  const auto length = stream ? reader.try_varint() : std::nullopt;
  if (!stream || !length) return;
  head_.clear();
  if (*stream >= streams_.size()) throw_damaged("a chunk belongs to no stream");
  stream_ = *stream;
  const auto growing = growing_.find(stream_);
  const std::size_t size =
      growing != growing_.end() ? growing->second.size() : streams_[stream_]->size();
  const std::size_t target = plan_.streams[stream_].target.length;
  if (size > target || *length > target - size) throw_damaged("a chunk runs past its stream");
  left_in_chunk_ = *length;
}

void Transfer::append(ByteView bytes) {
  Bytes& stream = growing_.try_emplace(stream_, *streams_[stream_]).first->second;
  put_bytes(stream, bytes);
  left_in_chunk_ -= bytes.size();
  missing_ -= bytes.size();
  grown_.insert(stream_);
  const Prefix& target = plan_.streams[stream_].target;
  if (stream.size() == target.length && !target.starts(stream)) {
    stream.clear();
    throw_damaged("a stream fails its checksum");
  }
}

Delivery Transfer::snapshot() {
  for (auto& [index, bytes] : std::exchange(growing_, {})) {
    streams_[index] = std::make_shared<const Bytes>(std::move(bytes));
  }
  return {plan_, streams_};
}

}  // namespace terrace::inline session
