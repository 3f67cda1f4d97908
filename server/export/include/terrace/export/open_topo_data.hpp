#pragma once

// The questions and answers of the Open Topo Data API, without its HTTP.

#include <functional>
#include <optional>
#include <span>
#include <string>

#include "terrace/core/interpolation.hpp"
#include "terrace/query/tile_source.hpp"

namespace terrace::inline exports {

struct TopoQuery {
  std::vector<LonLat> points;
  Interpolation interpolation = Interpolation::kBilinear;
  std::string void_text = "null";  // as JSON
  bool geojson = false;
  std::optional<std::uint64_t> revision;
};

// `field` gives a parameter's text, if it was sent.
TopoQuery parse_topo_query(
    const std::function<std::optional<std::string>(std::string_view)>& field);

// JSON in which each point has the height of the first source with one there.
std::string answer_topo_query(const TopoQuery& query, std::span<TileSource> sources,
                              int threads = 1);

}  // namespace terrace::inline exports
