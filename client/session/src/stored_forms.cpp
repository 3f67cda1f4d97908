#include "stored_forms.hpp"

namespace terrace::inline session {

void put_plan(Bytes& out, Plan plan, std::optional<std::uint64_t> known_grid) {
  for (PlannedStream& stream : plan.streams) stream = {stream.target, 0, stream.error};
  plan.dataset.relabelled = false;
  put_message(out, to_message(plan, Query{.known_grid = known_grid}));
}

void put_unchanged(Bytes& out, const Unchanged& unchanged) {
  for (const RevisionId& revision : {unchanged.from, unchanged.to}) {
    put_varint(out, revision.number);
    put_u32(out, revision.stamp);
  }
  put_window(out, unchanged.scope);
  put_varint(out, unchanged.except.size());
  for (const Window& window : unchanged.except) put_window(out, window);
}

Unchanged read_unchanged(ByteReader& reader) {
  const auto window = [&reader] {
    const Window read{reader.signed_varint(), reader.signed_varint(), reader.signed_varint(),
                      reader.signed_varint()};
    if (!within_reach(read)) throw_damaged("a window lies past any dataset");
    return read;
  };
  Unchanged unchanged{{reader.varint(), reader.u32()}, {reader.varint(), reader.u32()}, window()};
  unchanged.except.resize(reader.varint_within(limits::kMaxChangedWindows));
  std::ranges::generate(unchanged.except, window);
  return unchanged;
}

}  // namespace terrace::inline session
