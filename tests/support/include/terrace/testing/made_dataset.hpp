#pragma once

// For tests that link terrace::query and terrace::ingest.

#include <cmath>
#include <functional>

#include "terrace/ingest/ingest.hpp"
#include "terrace/store/derived_cache.hpp"
#include "terrace/testing/files.hpp"
#include "terrace/testing/synthetic_terrain.hpp"

namespace terrace::testing {

// Metres, or NaN for a void.
using Heights = std::function<double(SamplePos)>;

inline double whole_hills(SamplePos sample) {
  return std::round(hills_at(1, sample));
}

// The dataset "made" in a store of its own, on a grid of 10 m whose first sample is at (0, 0).
struct MadeDataset {
  MadeDataset(const Window& window, const Heights& heights) { add(window, heights); }

  IngestResult add(const Window& window, const Heights& heights) {
    const auto read = [&](const Window& part, std::span<double> metres,
                          std::span<std::uint8_t> /*coarseness*/) {
      for (auto y = part.y0; y < part.y1; ++y) {
        for (auto x = part.x0; x < part.x1; ++x) {
          metres[part.offset_of({x, y})] = window.contains(SamplePos{x, y}) ? heights({x, y}) : NAN;
        }
      }
    };
    const auto transaction = store->begin();
    const IngestResult result =
        ingest(*transaction, transaction->find("made").value_or(info), {{window}, read},
               {.threads = 2, .recent = info.revision % 4 == 0 ? nullptr : &recent});
    transaction->commit();
    info = result.dataset;
    return result;
  }

  TempFolder folder;
  RecentTiles recent;  // for most edits, so that tests take both paths
  std::unique_ptr<Store> store = open_store(folder / "store.db");
  DerivedCache cache{"", 0};
  DatasetInfo info =
      new_dataset("made", {.crs = "EPSG:32633", .column = {10, 0}, .row = {0, -10}}, "");
};

}  // namespace terrace::testing
