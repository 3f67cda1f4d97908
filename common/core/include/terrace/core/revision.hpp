#pragma once

// A dataset's log: each revision, and the sources that it brought or took away.

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "terrace/core/dataset_info.hpp"
#include "terrace/core/window.hpp"

namespace terrace {

// One imported raster, or one edit.
struct SourceInfo {
  std::uint64_t id = 0;        // from 1, in the order in which they were laid
  std::uint64_t revision = 0;  // that first brought it
  std::string name;            // plain text, such as its file's; it may be empty
  int level = 0;
  Window extent;  // in samples of that level

  bool operator==(const SourceInfo&) const = default;
};

// The numbers are stored, and travel on the wire. Later releases may add to them.
enum class Action : std::uint8_t {
  kUpgrade = 0,  // the dataset as it was when its store began to keep history
  kImport = 1,
  kEdit = 2,
  kRevert = 3,
  kRemoval = 4,
  kRepair = 5,
};

std::string_view name_of(Action action);

struct Revision {
  std::uint64_t number = 0;
  std::uint32_t stamp = 0;  // as DatasetInfo::stamp
  std::int64_t time = 0;    // in seconds since 1970, UTC; 0 if it is unknown
  Action action = Action::kUpgrade;
  // Plain text. The author is a token's name or id, or the local user.
  std::string author;
  std::string message;
  Window footprint;  // around the sources that came or went, on level 0
  // At most limits::kMaxListedSources of each, and how many there are in all.
  std::vector<SourceInfo> added;
  std::vector<SourceInfo> removed;
  std::uint64_t added_count = 0;
  std::uint64_t removed_count = 0;

  bool operator==(const Revision&) const = default;
};

// On level 0, around all that a revision can have changed: its sources, the ground that blending
// moves, and on a globe the samples that stand for the same places.
Window ground_moved_by(const Revision& revision, const DatasetInfo& dataset);

}  // namespace terrace
