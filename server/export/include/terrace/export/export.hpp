#pragma once

#include <map>
#include <optional>
#include <string>

#include "terrace/core/bytes.hpp"
#include "terrace/core/units.hpp"
#include "terrace/query/tile_source.hpp"

namespace terrace::inline exports {

// A file made from a dataset, and a bound on its distance from the source's heights.
struct Export {
  Bytes bytes;
  Metres max_error;
  std::vector<std::string> caveats;
  std::map<std::string, std::string> headers;  // any more that HTTP should send
};

// A dataset for web maps, and the one that they show around it. Each is seen from its finest level.
struct WebSource {
  explicit WebSource(const TileSource& source, const std::optional<TileSource>& around = {})
      : own(source.seen_from(source.stored_dataset().finest_level)) {
    if (around) fallback.emplace(around->seen_from(around->stored_dataset().finest_level));
  }

  TileSource own;
  std::optional<TileSource> fallback;
};

// Around both, without crossing the antimeridian.
DegreeBox map_bounds(const WebSource& source);
// The attributions of both, as HTML.
std::string credit_of(const WebSource& source);

// A tile of a web map. Its scheme says where rows are counted from.
struct WebTile {
  int zoom = 0;
  int x = 0;
  int y = 0;
};

}  // namespace terrace::inline exports
