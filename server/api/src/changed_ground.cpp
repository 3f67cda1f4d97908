#include "changed_ground.hpp"

#include <utility>

#include "terrace/ingest/history.hpp"
#include "terrace/proto/messages.hpp"
#include "terrace/terrain/sample_set.hpp"

namespace terrace::inline api {

v1::Changes changes_since(Snapshot& snapshot, const DatasetInfo& present, const Plan& outline,
                          const v1::Outline& asked) {
  if (asked.revisions_size() != asked.stamps_size() ||
      std::cmp_greater(asked.revisions_size(), limits::kMaxOutlineRevisions)) {
    throw Error(Fault::kBadRequest,
                "the outline's revisions are too many or lack stamps; see terrace.proto");
  }
  const DatasetInfo& dataset = outline.dataset;
  const Window hull = outline.region.window.joined(outline.region.wrapped);
  const Window scope = widened(samples_around(hull, outline.view.level, 0), 1);
  const auto in_reach = [&](std::uint64_t revision) {
    return revision >= present.first_kept() && revision <= dataset.revision &&
           dataset.revision - revision < limits::kMaxOutlineAge;
  };
  std::uint64_t oldest = dataset.revision;
  for (const std::uint64_t revision : asked.revisions()) {
    if (in_reach(revision)) oldest = std::min(oldest, revision);
  }
  const std::vector<Revision> log = read_footprints(snapshot, present, {oldest, dataset.revision});

  v1::Changes changes;
  *changes.mutable_scope() = to_message(scope);
  for (int i = 0; i < asked.revisions_size(); ++i) {
    v1::Changes::Since& since = *changes.add_since();
    const auto then = std::ranges::find(log, asked.revisions(i), &Revision::number);
    // With no stamp, a restored backup could have counted the revision twice.
    if (then == log.end() || then->stamp != asked.stamps(i) || then->stamp == 0) continue;
    since.set_known(true);
    std::vector<Window> windows;
    for (const Revision& later : std::span(then + 1, log.end())) {
      const Window moved = ground_moved_by(later, dataset).clipped(scope);
      if (!moved.empty()) windows.push_back(moved);
    }
    for (const Window& window : fewer_windows(windows, limits::kMaxChangedWindows)) {
      for (const std::int64_t edge : {window.x0, window.y0, window.x1, window.y1})
        since.add_windows(edge);
    }
  }
  return changes;
}

}  // namespace terrace::inline api
