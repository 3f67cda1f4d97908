#include "terrace/export/catalogue_page.hpp"

#include "catalogue_parts.hpp"
#include "terrace/core/error.hpp"
#include "terrace/writers/output_formats.hpp"

namespace terrace::inline exports {
namespace {

constexpr std::string_view kHead = R"html(<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Terrace</title>
<link rel="icon" href="data:,">
)html";

constexpr std::string_view kPageTop =
    R"html(<link rel="stylesheet" href="`root`catalogue.css`query`">
<script defer src="`root`catalogue.js`query`"></script>
<header><h1><a href="`root``query`">Terrace</a></h1><p>Terrain with a guaranteed error</p>
<nav><a href="`root``query`">All datasets</a><a href="`root`v1/datasets`query`">The list as JSON</a></nav></header>
<main>
)html";

constexpr std::string_view kSearch =
    R"html(<label class="search" hidden>Search by name, description or CRS<input type="search"></label>
<p class="no-match" role="status" hidden>No dataset has all of those words.</p>
)html";

constexpr std::string_view kNoDatasets =
    "<p>There are no datasets yet. Add one with <code>terrace-server import STORE NAME "
    "FILE</code>.</p>\n";

constexpr std::string_view kCardTop = R"html(<article id="`name`" data-name="`name`">
<figure><img src="`root`v1/datasets/`name`/preview.png`query`" alt="Shaded relief of `name`" loading="lazy">
<figcaption>`attribution`</figcaption></figure>
<div><h2><a href="`root``name``query`">`name`</a></h2><p class="description">`description`</p>
)html";

constexpr std::string_view kMapLink =
    R"(<nav><a href="`root``name`/map`query`">Open the map</a></nav>)";

constexpr std::string_view kForm = R"html(<form action="`root`v1/datasets/`name`/region.tif">
<label class="box">Region (W,S,E,N; empty for all)<input name="bbox" value="`bbox`"></label>
<label>Maximum error (m)<input name="max_error" type="number" min="0" step="any" value="`error`" required></label>
<p class="formats">Make a file:)html";

constexpr std::string_view kTokenForm = R"html(<h2>This terrain needs a token</h2>
<p>`cause`</p>
<form action="`action`"><label>Token<input name="token" type="password" required autofocus></label>
<button>Open</button></form>
<p>Whoever runs this server can give you one.</p>
)html";

std::string download_form(const Blanks& blanks) {
  std::string html = filled(kForm, blanks);
  for (const OutputFormat& format : output_formats()) {
    if (format.button == nullptr) continue;
    html += filled("\n<button formaction=\"`root`v1/datasets/`name`/region.", blanks) +
            filled("`extension`\">`text`</button>",
                   {{"extension", std::string(format.extension)}, {"text", format.button}});
  }
  html += "</p>\n<p class=\"outcome\" role=\"status\"></p>\n";
  if (!blanks.at("token").empty())
    html += filled(R"(<input type="hidden" name="token" value="`token`">)", blanks);
  return html + "</form>\n";
}

std::string checked_card(const DatasetInfo& dataset, std::span<const Revision> log, Blanks blanks) {
  const bool on_earth = !dataset.geometry.local();
  const Ticks thousandth = (dataset.highest - dataset.lowest) / 1000;
  blanks.insert({{"name", dataset.name},
                 {"description", dataset.description},
                 {"attribution", dataset.attribution},
                 {"bbox", ""},
                 {"error", decimal(to_metres(kLadder[rung_covering(thousandth)]).value)}});
  if (on_earth) suggest_view(dataset, blanks);
  return filled(kCardTop, blanks) + (on_earth ? filled(kMapLink, blanks) : "") + "<dl>" +
         facts_html(dataset) + "</dl>\n" + layers_html(dataset) + history_html(log, blanks) +
         download_form(blanks) +
         (on_earth ? snippets_html(blanks)
                   : "<p>A local site grid has no longitudes, so web maps cannot show it.</p>") +
         "</div></article>\n";
}

std::string failed_card(const std::string& name, const Error& error) {
  return filled("<article><h2>`name`</h2><p>`why`</p></article>\n",
                {{"name", name}, {"why", error.what()}});
}

std::string card_of(const DatasetInfo& dataset, std::span<const Revision> log,
                    const Blanks& blanks) {
  try {
    return checked_card(dataset, log, blanks);
  } catch (const Error& error) {
    return failed_card(dataset.name, error);
  }
}

// It holds its own style, since a visitor with no token may load nothing.
std::string notice_page(const std::string& body, const Blanks& blanks) {
  return std::string(kHead) + "<style>" + std::string(catalogue_style()) + "</style>\n" +
         filled(R"(<header><h1><a href="`root``query`">Terrace</a></h1></header><main>)", blanks) +
         body + "</main>\n";
}

}  // namespace

std::string catalogue_page(const Listing& listing, const Visit& visit) {
  const auto& [datasets, unreadable] = listing;
  const Blanks blanks = blanks_of(visit);
  std::string html = std::string(kHead) + filled(kPageTop, blanks);
  html += datasets.empty() && unreadable.empty() ? kNoDatasets : kSearch;
  html += footprints_html(datasets, blanks);
  for (const DatasetInfo& dataset : datasets) html += card_of(dataset, {}, blanks);
  for (const auto& [name, error] : unreadable) html += failed_card(name, error);
  return html + "</main>\n";
}

std::string dataset_page(const DatasetInfo& dataset, std::span<const Revision> log,
                         const Visit& visit) {
  const Blanks blanks = blanks_of(visit);
  return std::string(kHead) + filled(kPageTop, blanks) + card_of(dataset, log, blanks) +
         "</main>\n";
}

std::string failure_page(std::string_view message, const Visit& visit) {
  Blanks blanks = blanks_of(visit);
  blanks["message"] = message;
  return notice_page(filled(R"(<h2>That did not work</h2><p class="fault">`message`</p>)"
                            R"(<nav><a href="`root``query`">All datasets</a></nav>)",
                            blanks),
                     blanks);
}

std::string token_page(std::string_view cause, bool returns, const Visit& visit) {
  Blanks blanks = blanks_of(visit);
  blanks["cause"] = cause;
  blanks["action"] = returns ? "?" : blanks.at("root");
  return notice_page(filled(kTokenForm, blanks), blanks);
}

}  // namespace terrace::inline exports
