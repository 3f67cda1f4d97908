// The map's ground: relief, 3D and draped imagery, redrawn as bytes arrive.
import * as maplibre from "maplibre-gl";
import { paintedSource } from "../src/adapters/maplibre.js";
import { maplibreSource, type Dataset, type Info } from "../src/index.js";
import { element, field, say } from "./page.js";
import { contourInterval, paintRelief } from "./relief.js";

/** Of the relief, over imagery. */
const drapedOpacity = 0.35;

function drape(map: maplibre.Map, url: string): void {
  if (map.getLayer("imagery")) map.removeLayer("imagery").removeSource("imagery");
  const usable = /^https?:\/\//.test(url) && ["{z}", "{x}", "{y}"].every((blank) => url.includes(blank));
  map.setPaintProperty("relief", "raster-opacity", usable ? drapedOpacity : 1);
  if (usable) map.addLayer({ id: "imagery", type: "raster", source: { type: "raster", tiles: [url], tileSize: 256 } }, "relief");
  say(!url ? "" : usable ? "Imagery is not saved, and the byte cap does not count it."
    : "That is no tile address. Give an http or https URL with {z}, {x} and {y} in it.");
}

/** Adds the relief and the 3D ground, or replaces them. Returns the relief's last zoom. */
async function setSources(map: maplibre.Map, dataset: Dataset, info: Info, latitude: number): Promise<number> {
  const drawing = { progressive: true };
  const relief = await paintedSource(maplibre, dataset, drawing, 1, 3, (heights, step, zoom) =>
    paintRelief(heights, step, contourInterval(zoom, latitude, info), info));
  const ground = await maplibreSource(maplibre, dataset, drawing);
  const [terrain, layers] = [map.getTerrain(), map.getLayersOrder()];
  if (layers.includes("relief")) map.setTerrain(null).removeLayer("relief").removeSource("relief").removeSource("ground");
  map.addSource("relief", { ...relief, type: "raster" }).addSource("ground", ground);
  map.addLayer({ id: "relief", type: "raster", source: "relief",
    paint: { "raster-fade-duration": 0, "raster-opacity": layers.includes("imagery") ? drapedOpacity : 1 } }, layers[layers.indexOf("relief") + 1]);
  if (terrain) map.setTerrain(terrain);
  return relief.maxzoom;
}

/** Returns a function that gives the contour interval in view. */
export async function addGround(map: maplibre.Map, dataset: Dataset, info: Info, latitude: number): Promise<() => number> {
  let maxzoom = await setSources(map, dataset, info, latitude);

  // An edit may widen the dataset, or bring a finer inset, and a source's bounds and zooms are fixed.
  const reachOf = async () => [...await dataset.bounds(), (await dataset.info()).finestSpacing].join();
  let reach = reachOf();
  const followReach = async (before: string) => {
    const now = await reachOf();
    if (now !== before) maxzoom = await setSources(map, dataset, info, latitude);
    return now;
  };

  // A tile that is still being painted is not refreshed, so a redraw waits for the last to end.
  let due = false;
  const redraw = () => {
    if (due) return;
    due = true;
    const whenLoaded = () => {
      if (!map.areTilesLoaded() || map.isMoving()) return void setTimeout(whenLoaded, 100);
      due = false;
      void dataset.clearView();
      for (const id of map.getTerrain() ? ["relief", "ground"] : ["relief"]) map.refreshTiles(id);
    };
    whenLoaded();
  };
  map.on("moveend", redraw);
  dataset.onChange((_, ground) => {
    if (!ground) return;
    reach = reach.then((before) => followReach(before).catch(() => before));
    redraw();
  });

  const setTilt = (on: boolean) => {
    element("tilt").setAttribute("aria-pressed", String(on));
    map.setTerrain(on ? { source: "ground" } : null);
  };
  if (map.getPitch() > 0) setTilt(true);
  element("tilt").addEventListener("click", () => {
    setTilt(!map.getTerrain());
    map.jumpTo({ pitch: map.getTerrain() ? 55 : 0 });
  });

  field("imagery").addEventListener("change", () => drape(map, field("imagery").value.trim()));
  if (field("imagery").value) drape(map, field("imagery").value.trim());
  map.on("error", (event) => {
    if ("sourceId" in event && event.sourceId === "imagery") say("Some imagery did not load. Check its address, and that its server allows CORS.");
    else console.error(event.error);
  });
  return () => contourInterval(Math.min(maxzoom, Math.round(map.getZoom() + 1)), latitude, info);
}
