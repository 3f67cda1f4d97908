#include <cmath>

#include "catalogue_parts.hpp"
#include "ellipsoid_lift.hpp"
#include "terrace/core/error.hpp"
#include "terrace/core/parsing.hpp"
#include "terrace/export/escaping.hpp"

namespace terrace::inline exports {
namespace {

// The libraries' versions are those of tests/browser/package.json.
constexpr std::string_view kCesiumPage = R"html(<!doctype html>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<link rel="stylesheet" href="https://cdn.jsdelivr.net/npm/cesium@1.133.1/Build/Cesium/Widgets/widgets.css">
<script src="https://cdn.jsdelivr.net/npm/cesium@1.133.1/Build/Cesium/Cesium.js"></script>
<body style="margin: 0"><div id="map" style="height: 100vh"></div>
<script type="module">
if (location.protocol === "file:") document.body.prepend(
  "Cesium does not run from a file. Serve this folder, as with: python3 -m http.server --bind 127.0.0.1");
// `lift`
const terrainProvider = await Cesium.CesiumTerrainProvider.fromUrl(
  "`base`/v1/datasets/`name`/cesium/`query`", { requestVertexNormals: true });
const { scene, camera } = window.map = new Cesium.CesiumWidget("map",
  { terrainProvider, baseLayer: false, skyBox: false, requestRenderMode: true });
scene.globe.baseColor = Cesium.Color.TAN;
scene.globe.enableLighting = true;
scene.globe.showGroundAtmosphere = scene.fog.enabled = false;
camera.lookAt(Cesium.Cartesian3.fromDegrees(`lon`, `lat`, `highest`),
  new Cesium.HeadingPitchRange(0, -0.8, `range`));
camera.lookAtTransform(Cesium.Matrix4.IDENTITY);
scene.light = new Cesium.DirectionalLight(
  { direction: Cesium.Cartesian3.add(camera.directionWC, camera.rightWC, new Cesium.Cartesian3()) });
</script>
)html";

constexpr std::string_view kMapLibrePage = R"html(<!doctype html>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<link rel="stylesheet" href="https://cdn.jsdelivr.net/npm/maplibre-gl@6.22.0/dist/maplibre-gl.css">
<body style="margin: 0"><div id="map" style="height: 100vh"></div>
<script type="module">
import * as maplibre from "https://cdn.jsdelivr.net/npm/maplibre-gl@6.22.0/dist/maplibre-gl.mjs";
const heights = { type: "raster-dem", encoding: "terrarium",
  url: "`base`/v1/datasets/`name`/terrarium.json`query`" };
window.map = new maplibre.Map({
  container: "map", bounds: [`bbox`], pitch: 45,
  style: {
    version: 8,
    sources: { ground: heights, shade: heights },
    terrain: { source: "ground" },
    layers: [{ id: "paper", type: "background", paint: { "background-color": "tan" } },
             { id: "relief", type: "hillshade", source: "shade" }],
  },
});
</script>
)html";

constexpr std::array<std::pair<std::string_view, std::string_view>, 6> kSnippets{{
    {"Cesium (a whole page)", kCesiumPage},
    {"MapLibre (a whole page)", kMapLibrePage},
    {"QGIS and GDAL (add as a raster layer)",
     "/vsicurl/`base`/v1/datasets/`name`/region.tif?bbox=`bbox`&max_error=`error``more`"},
    {"The whole dataset as one raster layer", "/vsicurl/`base`/v1/datasets/`name`/dem.tif`query`"},
    {"Command line",
     "terrace get `base`/`name` --bbox `bbox` --max-error `error` -o `name`.tif`flag`"},
    {"Point heights", "curl '`base`/opentopodata/v1/`name`?locations=`lat`,`lon``more`'"},
}};

std::string degrees_text(double degrees) {
  return decimal(std::round(degrees * 1e6) / 1e6 + 0.0);
}

// A snippet is pasted into pages, so no value may end a line, a string or a script.
std::string snippet_escaped(std::string_view value) {
  std::string text;
  for (const char letter : value) {
    const auto code = static_cast<unsigned char>(letter);
    const bool unsafe = code < ' ' || code > '~' || letter == '<' || letter == '"';
    text += unsafe ? percent_encoded({&letter, 1}) : std::string(1, letter);
  }
  return text;
}

}  // namespace

void suggest_view(const DatasetInfo& dataset, Blanks& blanks) {
  const WebMapExtent map_extent(dataset);
  constexpr double kSuggestedSamples = 900;
  constexpr double kMetresPerDegree = 111e3;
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
  blanks["lon"] = degrees_text(middle.lon);
  blanks["lat"] = degrees_text(middle.lat);
  blanks["highest"] = decimal(std::round(to_metres(dataset.highest).value));
  blanks["range"] = decimal(std::ceil((box.north - box.south) * kMetresPerDegree));
  blanks["lift"] = EllipsoidLift(dataset, map_extent).account();
}

std::string snippets_html(const Blanks& blanks) {
  std::string html;
  for (const auto& [client, snippet] : kSnippets) {
    html += filled(
        "<details><summary>`client`</summary><pre>`text`</pre>"
        "<button class=\"copy\">Copy</button></details>\n",
        {{"client", std::string(client)}, {"text", filled(snippet, blanks, snippet_escaped)}});
  }
  return html;
}

}  // namespace terrace::inline exports
