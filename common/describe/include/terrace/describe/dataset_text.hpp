#pragma once

#include <span>
#include <string>

#include "terrace/core/dataset_info.hpp"

namespace terrace {

// One fact a line.
std::string dataset_text(const DatasetInfo& dataset);

// One dataset a line, under a heading.
std::string catalogue_text(std::span<const DatasetInfo> datasets);

}  // namespace terrace
