#pragma once

#include <string>

#include "terrace/core/bytes.hpp"
#include "terrace/core/units.hpp"

namespace terrace::inline exports {

// A file made from a dataset, and a bound on its distance from the source's heights.
struct Export {
  Bytes bytes;
  Metres max_error;
  std::vector<std::string> caveats;
};

// A tile of a web map. Its scheme says where rows are counted from.
struct WebTile {
  int zoom = 0;
  int x = 0;
  int y = 0;
};

}  // namespace terrace::inline exports
