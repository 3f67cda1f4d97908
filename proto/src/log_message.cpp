#include "terrace/proto/messages.hpp"

namespace terrace {

void check_revision(const DatasetInfo& answered, std::optional<std::uint64_t> asked) {
  if (asked.value_or(answered.revision) == answered.revision) return;
  throw Error(Fault::kUnsupported, "the server keeps no earlier revisions; upgrade it");
}

v1::Source to_message(const SourceInfo& source) {
  v1::Source message;
  message.set_id(source.id);
  message.set_revision(source.revision);
  message.set_name(source.name);
  message.set_level(source.level);
  *message.mutable_extent() = to_message(source.extent);
  return message;
}

SourceInfo from_message(const v1::Source& message) {
  if (std::abs(std::int64_t{message.level()}) > limits::kMaxLevel)
    throw_damaged("a source's level is out of range");
  return {message.id(), message.revision(), message.name(), message.level(),
          from_message(message.extent())};
}

v1::Revision to_message(const Revision& revision) {
  v1::Revision message;
  message.set_number(revision.number);
  message.set_stamp(revision.stamp);
  message.set_time(revision.time);
  message.set_action(static_cast<std::uint32_t>(revision.action));
  message.set_author(revision.author);
  message.set_message(revision.message);
  *message.mutable_footprint() = to_message(revision.footprint);
  for (const SourceInfo& source : revision.added) *message.add_added() = to_message(source);
  for (const SourceInfo& source : revision.removed) *message.add_removed() = to_message(source);
  message.set_added_count(revision.added_count);
  message.set_removed_count(revision.removed_count);
  return message;
}

Revision from_message(const v1::Revision& message) {
  Revision revision{message.number(),
                    message.stamp(),
                    message.time(),
                    static_cast<Action>(std::min<std::uint32_t>(message.action(), UINT8_MAX)),
                    message.author(),
                    message.message(),
                    from_message(message.footprint())};
  for (const v1::Source& source : message.added()) revision.added.push_back(from_message(source));
  for (const v1::Source& source : message.removed())
    revision.removed.push_back(from_message(source));
  revision.added_count = message.added_count();
  revision.removed_count = message.removed_count();
  return revision;
}

}  // namespace terrace
