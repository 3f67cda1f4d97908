#include "terrace/export/catalogue_page.hpp"

#include <cmath>
#include <map>

#include "ellipsoid_lift.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/describe/dataset_text.hpp"
#include "terrace/export/escaping.hpp"
#include "terrace/writers/output_formats.hpp"

namespace terrace::inline exports {
namespace {

constexpr std::string_view kPageTop = R"html(<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Terrace</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="catalogue.css`query`">
<script defer src="catalogue.js`query`"></script>
<header><h1>Terrace</h1><p>Terrain with a guaranteed error · <a href="v1/datasets`query`">this list as JSON</a></p></header>
)html";

constexpr std::string_view kNoDatasets =
    "<p>There are no datasets yet. Add one with <code>terrace-server import STORE NAME "
    "FILE</code>.</p>\n";

constexpr std::string_view kCardTop = R"html(<article id="`name`">
<figure><img src="v1/datasets/`name`/preview.png`query`" alt="Shaded relief of `name`" loading="lazy">
<figcaption>`attribution`</figcaption></figure>
<div><h2>`name`</h2><p class="description">`description`</p>
<dl>)html";

constexpr std::string_view kForm = R"html(</dl>
<form action="v1/datasets/`name`/region.tif">
<label class="box">Region (W,S,E,N; empty for all)<input name="bbox" value="`bbox`"></label>
<label>Maximum error (m)<input name="max_error" type="number" min="0" step="any" value="`error`" required></label>
<p>Download)html";

constexpr std::array<std::pair<std::string_view, std::string_view>, 6> kSnippets{{
    {"Cesium", R"js(// `lift`
viewer.terrainProvider = await Cesium.CesiumTerrainProvider.fromUrl(
  "`base`/v1/datasets/`name`/cesium/`query`", { requestVertexNormals: true });)js"},
    {"MapLibre", R"js(map.addSource("`name`", { type: "raster-dem", encoding: "terrarium",
  url: "`base`/v1/datasets/`name`/terrarium.json`query`" });
map.setTerrain({ source: "`name`" });)js"},
    {"QGIS and GDAL (add as a raster layer)",
     "/vsicurl/`base`/v1/datasets/`name`/region.tif?bbox=`bbox`&amp;max_error=`error``more`"},
    {"The whole dataset as one raster layer", "/vsicurl/`base`/v1/datasets/`name`/dem.tif`query`"},
    {"Command line",
     "terrace get `base`/`name` --bbox `bbox` --max-error `error` -o `name`.tif`flag`"},
    {"Point heights", "curl '`base`/opentopodata/v1/`name`?locations=`middle``more`'"},
}};

using Blanks = std::map<std::string_view, std::string>;

// A blank is a name between backquotes. Values are always escaped, so no text becomes markup.
std::string filled(std::string_view form, const Blanks& blanks) {
  std::string html;
  bool blank = false;
  for (const std::string_view part : split(form, '`')) {
    html += blank ? html_escaped(blanks.at(part)) : std::string(part);
    blank = !blank;
  }
  return html;
}

std::string degrees_text(double degrees) {
  return decimal(std::round(degrees * 1e6) / 1e6 + 0.0);
}

// The blanks that need longitudes. The region is sure to give a file of a handy size.
void suggest(const DatasetInfo& dataset, Blanks& blanks) {
  const WebMapExtent map_extent(dataset);
  constexpr double kSuggestedSamples = 900;
  const DegreeBox whole = map_extent.boxes().front();
  const LonLat middle{(whole.west + whole.east) / 2, (whole.south + whole.north) / 2};
  const double reach =
      kSuggestedSamples / 2 / map_extent.samples_per_degree(WebProjection::kDegrees);
  const DegreeBox box = map_extent
                            .parts_of({middle.lon - reach, middle.lat - reach, middle.lon + reach,
                                       middle.lat + reach})
                            .front();
  blanks["bbox"] = degrees_text(box.west) + "," + degrees_text(box.south) + "," +
                   degrees_text(box.east) + "," + degrees_text(box.north);
  blanks["middle"] = degrees_text(middle.lat) + "," + degrees_text(middle.lon);
  blanks["lift"] = EllipsoidLift(dataset, map_extent).account();
}

std::string facts_of(const DatasetInfo& dataset) {
  std::string html;
  for (const auto& [label, value] : dataset_facts(dataset)) {
    html += filled("<dt>`label`<dd>`value`\n", {{"label", label}, {"value", value}});
  }
  return html;
}

std::string card_of(const DatasetInfo& dataset, Blanks blanks) {
  const bool on_earth = !dataset.geometry.local();
  const Ticks thousandth = (dataset.highest - dataset.lowest) / 1000;
  blanks.insert({{"name", dataset.name},
                 {"description", dataset.description},
                 {"attribution", dataset.attribution},
                 {"bbox", ""},
                 {"error", decimal(to_metres(kLadder[rung_covering(thousandth)]).value)}});
  if (on_earth) suggest(dataset, blanks);
  std::string html = filled(kCardTop, blanks) + facts_of(dataset) + filled(kForm, blanks);
  for (const OutputFormat& format : output_formats()) {
    if (format.button == nullptr) continue;
    html += filled("\n<button formaction=\"v1/datasets/`name`/region.`extension`\">`text`</button>",
                   {{"name", dataset.name},
                    {"extension", std::string(format.extension)},
                    {"text", format.button}});
  }
  html += "</p>\n";
  if (!blanks["token"].empty())
    html += filled(R"(<input type="hidden" name="token" value="`token`">)", blanks);
  html += "</form>\n";
  if (!on_earth) {
    return html +
           "<p>A local site grid has no longitudes, so web maps cannot show "
           "it.</p></div></article>\n";
  }
  for (const auto& [client, snippet] : kSnippets) {
    html += "<details><summary>" + std::string(client) + "</summary><pre>" +
            filled(snippet, blanks) + "</pre><button class=\"copy\">Copy</button></details>\n";
  }
  return html + "</div></article>\n";
}

}  // namespace

std::string catalogue_page(std::span<const DatasetInfo> datasets, const Visit& visit) {
  const auto with_token = [&](const std::string& before) {
    return visit.token.empty() ? "" : before + percent_encoded(visit.token);
  };
  const Blanks blanks{{"base", visit.base_url},
                      {"token", visit.token},
                      {"query", with_token("?token=")},
                      {"more", with_token("&token=")},
                      {"flag", with_token(" --token ")}};
  std::string html = filled(kPageTop, blanks);
  if (datasets.empty()) html += kNoDatasets;
  for (const DatasetInfo& dataset : datasets) {
    try {
      html += card_of(dataset, blanks);
    } catch (const Error& error) {
      html += filled("<article><h2>`name`</h2><p>`why`</p></article>\n",
                     {{"name", dataset.name}, {"why", error.what()}});
    }
  }
  return html;
}

}  // namespace terrace::inline exports
