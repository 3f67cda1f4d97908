#pragma once

#include <span>
#include <string>
#include <utility>
#include <vector>

#include "terrace/core/dataset_info.hpp"

namespace terrace::inline descriptions {

// From column to column and from row to row, in the middle of `window`, to three digits.
MapPoint spacing_in_metres(const GridGeometry& grid, const Window& window);

// Labelled facts about the samples.
std::vector<std::pair<std::string, std::string>> dataset_facts(const DatasetInfo& dataset);

// One fact a line.
std::string dataset_text(const DatasetInfo& dataset);

// One dataset a line, under a heading.
std::string catalogue_text(std::span<const DatasetInfo> datasets);

}  // namespace terrace::inline descriptions
