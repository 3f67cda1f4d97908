#pragma once

#include "terrace/ingest/ingest.hpp"

namespace terrace::inline ingestion {

// A place that a globe holds more than once, with different heights.
struct GlobeGap {
  std::string where;
  SampleSource closure;  // the height that was written last
};

// On a grid of its own, a source may disagree with itself there. That is its surveyed ground and no
// gap, so such a dataset has one only where most copies agree and a later write has been made.
std::vector<GlobeGap> find_globe_gaps(Snapshot& store, DatasetInfo dataset);

}  // namespace terrace::inline ingestion
