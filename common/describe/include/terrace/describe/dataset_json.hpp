#pragma once

#include <nlohmann/json.hpp>
#include <span>
#include <string>

#include "terrace/core/dataset_info.hpp"

namespace terrace::inline descriptions {

using Json = nlohmann::ordered_json;

// On one line, with any bytes that are not UTF-8 replaced.
std::string to_line(const Json& json);

Json dataset_json(const DatasetInfo& dataset);
// {"datasets": [...]}
Json catalogue_json(std::span<const DatasetInfo> datasets);

}  // namespace terrace::inline descriptions
