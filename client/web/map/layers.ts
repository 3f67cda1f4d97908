// The map's ground: relief, 3D and draped imagery, redrawn as bytes arrive.
import * as maplibre from "maplibre-gl";
import { paintedSource } from "../src/adapters/maplibre.js";
import { maplibreSource, type Dataset, type Info } from "../src/index.js";
import { element, field, say } from "./page.js";
import { contourInterval, paintRelief } from "./relief.js";

function drape(map: maplibre.Map, url: string): void {
  if (map.getLayer("imagery")) map.removeLayer("imagery").removeSource("imagery");
  const usable = /^https?:\/\//.test(url) && ["{z}", "{x}", "{y}"].every((blank) => url.includes(blank));
  map.setPaintProperty("relief", "raster-opacity", usable ? 0.35 : 1);
  if (usable) map.addLayer({ id: "imagery", type: "raster", source: { type: "raster", tiles: [url], tileSize: 256 } }, "relief");
  say(!url ? "" : usable ? "Imagery is not saved, and the byte cap does not count it."
    : "That is no tile address. Give an http or https URL with {z}, {x} and {y} in it.");
}

/** Returns a function that gives the contour interval in view. */
export async function addGround(map: maplibre.Map, dataset: Dataset, info: Info, latitude: number): Promise<() => number> {
  const drawing = { progressive: true };
  const relief = await paintedSource(maplibre, dataset, drawing, 1, 3, (heights, step, zoom) =>
    paintRelief(heights, step, contourInterval(zoom, latitude, info), info));
  map.addSource("relief", { ...relief, type: "raster" });
  map.addSource("ground", await maplibreSource(maplibre, dataset, drawing));
  map.addLayer({ id: "relief", type: "raster", source: "relief", paint: { "raster-fade-duration": 0 } });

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
  dataset.onChange((_, ground) => { if (ground) redraw(); });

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
  return () => contourInterval(Math.min(relief.maxzoom, Math.round(map.getZoom() + 1)), latitude, info);
}
