#pragma once

// A dataset's log and sources, as the programs print them and HTTP serves them.

#include "terrace/core/revision.hpp"
#include "terrace/describe/dataset_json.hpp"

namespace terrace::inline descriptions {

// As ISO 8601, in UTC; empty for 0.
std::string time_text(std::int64_t seconds);

// W, S, E, N; null for no samples, or on a local grid.
Json box_json(const Window& window, int level, const DatasetInfo& dataset);

Json source_json(const SourceInfo& source, const DatasetInfo& dataset);
Json log_json(std::span<const Revision> log, const DatasetInfo& dataset);
std::string log_text(std::span<const Revision> log, const DatasetInfo& dataset);

// Its name, or what stands for one. Printable.
std::string source_label(const SourceInfo& source);

// A GeoJSON feature whose outline is that of the `coverage`'s cells; none on a local grid.
Json source_feature(const SourceInfo& source, std::span<const Window> coverage,
                    const DatasetInfo& dataset);

}  // namespace terrace::inline descriptions
