// What a pack or the cache holds, as the commands print it.
#pragma once

#include <string>

#include "terrace/describe/dataset_json.hpp"
#include "terrace/sdk/storage.hpp"

namespace terrace::inline client_cli {

// Its URLs, size and areas.
Json held_json(const HeldDataset& held);
std::string held_text(const HeldDataset& held);

}  // namespace terrace::inline client_cli
