#pragma once

#include <span>
#include <string>

#include "terrace/core/revision.hpp"
#include "terrace/query/tile_source.hpp"

namespace terrace::inline exports {

// How a visitor reached the server.
struct Visit {
  std::string base_url;  // with no final slash
  std::string token;     // from the query, to be passed on; else empty
  int depth = 0;         // how many folders below the server's root the page's URL lies
};

// HTML that links to nothing but this server, by relative URLs.
std::string catalogue_page(const Listing& listing, const Visit& visit);
// One dataset, with its latest revisions.
std::string dataset_page(const DatasetInfo& dataset, std::span<const Revision> log,
                         const Visit& visit);
std::string failure_page(std::string_view message, const Visit& visit);
// A form that takes a token. It `returns` to the same path, or else leads to the list.
std::string token_page(std::string_view cause, bool returns, const Visit& visit);

// What the page loads, as catalogue.css and catalogue.js.
std::string_view catalogue_style();
std::string_view catalogue_script();

// A small shaded-relief PNG of the whole dataset.
Bytes preview_picture(TileSource& source);

}  // namespace terrace::inline exports
