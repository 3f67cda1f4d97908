#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <span>
#include <string>
#include <vector>

#include "terrace/core/revision.hpp"
#include "terrace/core/rounding.hpp"
#include "terrace/ingest/recent_tiles.hpp"
#include "terrace/store/store.hpp"

namespace terrace::inline ingestion {

// As a source's height, it makes the sample void.
inline constexpr double kMakeVoid = -std::numeric_limits<double>::infinity();

// New heights on a dataset's grid.
struct SampleSource {
  std::vector<Window> coverage;
  // Fills a part of one of those, row by row, from several threads at once. A NaN leaves the
  // dataset as it is. A height replaces one whose coarseness is the same or greater; `coarseness`
  // comes in as zeros.
  std::function<void(const Window&, std::span<double> metres, std::span<std::uint8_t> coarseness)>
      read;
  Step precision = Step::from_metres(kDefaultPrecision);
  Ticks earlier_loss = 0;  // to rounding, before the heights came here
  int level = 0;           // whose samples the windows count
  std::string name;
  bool makes_voids = false;  // whether it has any kMakeVoid
};

// `metres` fills `window`, row by row.
SampleSource array_source(const Window& window, std::vector<double> metres);

struct IngestOptions {
  int threads = 1;
  std::string edit_id;
  // Called on the caller's thread with the share done. It may throw, to stop the work.
  std::function<void(double)> progress;
  RecentTiles* recent = nullptr;  // for a process that makes many edits
  // For the log.
  Action action = Action::kImport;
  std::string author;
  std::string message;
};

struct IngestResult {
  DatasetInfo dataset;
  std::size_t tiles_changed = 0;
};

// A dataset with no samples yet, at revision 0.
DatasetInfo new_dataset(const std::string& name, const GridGeometry& geometry,
                        const std::string& vertical_datum);

// Makes the dataset's next revision in `transaction`, rebuilding only the tiles that it affects.
// An import and an edit are the same thing. Sources are laid in their order. Throws if those of a
// level have no valid sample.
IngestResult ingest(Transaction& transaction, DatasetInfo dataset,
                    std::span<const SampleSource> sources, const IngestOptions& options = {});
inline IngestResult ingest(Transaction& transaction, DatasetInfo dataset,
                           const SampleSource& source, const IngestOptions& options = {}) {
  return ingest(transaction, std::move(dataset), {&source, 1}, options);
}

}  // namespace terrace::inline ingestion
