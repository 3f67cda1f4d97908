#pragma once

#include "terrace/sdk/client.hpp"

namespace terrace::inline viewer {

// The dataset of a client that reads a pack, with the extent and about the heights of what it
// holds.
DatasetInfo packed_area(Client& client);

}  // namespace terrace::inline viewer
