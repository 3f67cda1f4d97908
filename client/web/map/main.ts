import { GeolocateControl, Map, NavigationControl, ScaleControl, setWorkerUrl } from "maplibre-gl";
import { isFault, messageOf } from "../src/errors.js";
import { open, type Dataset, type Status } from "../src/index.js";
import { addGround } from "./layers.js";
import "./map.css";
import { bytesText, complain, element, errorText, field, routeUrl, say, showPanel } from "./page.js";
import { offerSaving } from "./saving.js";
import { Tools } from "./tools.js";

const linkWords = { connecting: " · connecting", up: "", down: " · no link", capped: " · cap reached" };

/** Settings last from visit to visit, where the browser allows. */
function remember(id: string, key: string): void {
  try {
    field(id).value = localStorage.getItem(key) ?? field(id).value;
    field(id).addEventListener("change", () => localStorage.setItem(key, field(id).value));
  } catch {
    // The field then starts afresh each time.
  }
}

function byteCap(): number {
  return field("cap").valueAsNumber >= 0 ? 1000 * field("cap").valueAsNumber : Infinity;
}

function showStatus({ link, received, sent, pending, maxError, problem }: Status, interval: number): void {
  const held = maxError === null ? "" : ` · ${errorText(maxError)}`;
  const coming = pending > 0 && link === "up" ? " · sharpening" : "";
  element("status").textContent = `${bytesText(received + sent)}${held} · contours ${interval} m${coming}${linkWords[link]}`;
  complain(problem);
}

function addPosition(map: Map): void {
  const control = new GeolocateControl({ trackUserLocation: true, positionOptions: { enableHighAccuracy: true } });
  const explain = () => say("The browser gives no position. Turn on the device's location, and allow it in the site's settings.");
  if (!isSecureContext) return say("Over plain HTTP the browser gives no position. Ask whoever runs the server for an https:// address.");
  control.on("error", explain);
  map.addControl(control);
  // Once refused, the control only greys its button.
  navigator.permissions?.query({ name: "geolocation" }).then(({ state }) => { if (state === "denied") explain(); }, () => undefined);
}

async function showMap(dataset: Dataset): Promise<Map> {
  const [info, [west, south, east, north]] = await Promise.all([dataset.info(), dataset.bounds()]);
  document.title = `${info.name} · Terrace`;
  element("name").textContent = info.name;
  element("credit").textContent = info.attribution;
  field("error").value = String(Number(Math.min(info.spacing / 20, (info.highest - info.lowest) / 500).toPrecision(1)));
  remember("error", `terrace error ${location.pathname}`);

  setWorkerUrl(new URL("maplibre-worker.js", import.meta.url).href);
  const map = new Map({ container: "map", hash: true, attributionControl: false, style: { version: 8, sources: {}, layers: [] },
    bounds: [west, Math.max(south, -80), west < east ? east : east + 360, Math.min(north, 80)], maxZoom: 23, fadeDuration: 0,
    // A tile out of view would come back as it was before an edit.
    maxTileCacheSize: 0 });
  map.addControl(new NavigationControl({ visualizePitch: true })).addControl(new ScaleControl());
  addPosition(map);
  await map.once("load");
  const interval = await addGround(map, dataset, info, (south + north) / 2);
  const tools = new Tools(map, dataset);
  offerSaving(map, dataset);

  let { revision } = info;
  dataset.onChange((status) => {
    showStatus(status, interval());
    if (status.revision !== revision) tools.answer();
    ({ revision } = status);
  });
  map.on("idle", () => void dataset.status().then((status) => showStatus(status, interval())));
  field("cap").addEventListener("change", () => void dataset.setByteCap(byteCap()));
  return map;
}

element<HTMLAnchorElement>("name").href = routeUrl("NAME");
remember("cap", "terrace cap");
remember("imagery", "terrace imagery");
try {
  const dataset = await open(routeUrl("NAME"), { byteCap: byteCap() });
  // For scripts and the console.
  Object.assign(window, { terrace: { dataset, map: await showMap(dataset) } });
} catch (error) {
  element("status").textContent = "";
  complain(isFault(error, "NotFound") ? "this server has no such dataset" : messageOf(error));
  showPanel("");
  element("tools").hidden = true;
  // The kept page opens for any name and any token, so the server's own pages for those mistakes are a link away.
  const [route, textContent] = isFault(error, "Denied") ? ["NAME", "Enter a token"] : ["", "All datasets"];
  say(Object.assign(document.createElement("a"), { href: routeUrl(route), textContent }));
  // The cap lasts from visit to visit, so it must be within reach even when it kept the map from opening.
  if (isFault(error, "BytesSpent")) showPanel("more");
  field("cap").addEventListener("change", () => location.reload());
}
