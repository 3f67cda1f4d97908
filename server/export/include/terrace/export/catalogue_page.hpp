#pragma once

#include <span>
#include <string>

#include "terrace/query/tile_source.hpp"

namespace terrace::inline exports {

// How a visitor reached the server.
struct Visit {
  std::string base_url;  // with no final slash
  std::string token;     // from the query, to be passed on; else empty
};

// HTML that links to nothing but this server, by relative URLs.
std::string catalogue_page(std::span<const DatasetInfo> datasets, const Visit& visit);

// What the page loads, as catalogue.css and catalogue.js.
std::string_view catalogue_style();
std::string_view catalogue_script();

// A small shaded-relief PNG of the whole dataset.
Bytes preview_picture(TileSource& source);

}  // namespace terrace::inline exports
