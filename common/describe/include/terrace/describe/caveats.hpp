#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "terrace/core/request.hpp"
#include "terrace/terrain/terrain.hpp"

namespace terrace::inline descriptions {

// What a file made from a terrain is.
struct Product {
  Metres max_error;
  bool raster = false;
  bool in_degrees = false;  // a model whose x and y are degrees
};

// Each way in which it may not be what its reader expects, as a line of plain ASCII.
std::vector<std::string> caveats_of(const Request& request, const Terrain& terrain,
                                    const Product& product);

// The line for ground that is of several revisions, or older than the `latest`; else none.
std::optional<std::string> revision_caveat(std::span<const std::uint64_t> revisions,
                                           std::uint64_t latest);

// The line for heights that are further from the source than was asked.
std::string looser_than_asked(Metres error);

}  // namespace terrace::inline descriptions
