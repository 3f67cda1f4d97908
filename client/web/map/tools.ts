// What a tap on the map does.
import { LngLatBounds, type GeoJSONSource, type Map } from "maplibre-gl";
import { longitudeNear } from "../src/earth.js";
import { sightAlong, type Dataset, type LonLat, type Profile } from "../src/index.js";
import { amountIn, attempt, element, errorText, field, lengthText, routeUrl, say } from "./page.js";
import { plotProfile } from "./plot.js";
import { readTrack } from "./track_file.js";

/** How many taps each tool takes before it starts again. */
const mostTaps: Record<string, number> = { height: 1, profile: Infinity, sight: 2, box: 2 };

function wrapped([lon, lat]: LonLat): LonLat {
  return [longitudeNear(lon, 0), lat];
}

function worstError({ errors }: Profile): number {
  return errors.reduce((worst, error) => error > worst ? error : worst, 0);
}

export class Tools {
  private tool = "height";
  private taps: LonLat[] = [];
  private note = "";
  private turn = 0;

  constructor(private readonly map: Map, private readonly dataset: Dataset) {
    map.addSource("marks", { type: "geojson", data: { type: "FeatureCollection", features: [] } });
    map.addLayer({ id: "line", type: "line", source: "marks", paint: { "line-color": "#c2185b", "line-width": 3 } });
    map.addLayer({ id: "taps", type: "circle", source: "marks", filter: ["==", ["geometry-type"], "Point"],
      paint: { "circle-color": "#c2185b", "circle-radius": 5, "circle-stroke-color": "white", "circle-stroke-width": 2 } });
    map.on("click", ({ lngLat }) => this.tap(lngLat.toArray()));
    // The arrow keys move the map, and Enter taps its middle.
    map.getCanvas().addEventListener("keydown", ({ key }) => { if (key === "Enter") this.tap(map.getCenter().toArray()); });
    for (const button of document.querySelectorAll<HTMLElement>("nav [data-tool]")) {
      button.addEventListener("click", () => this.choose(button.dataset.tool ?? ""));
    }
    element("clear-track").addEventListener("click", () => this.choose("profile"));
    for (const id of ["from-mast", "to-mast"]) field(id).addEventListener("change", () => this.answer());
    field("track").addEventListener("change", () => attempt(() => this.load()));
  }

  /** Answers for the present taps, as after an edit. */
  answer(): void {
    if (!(this.tool in mostTaps)) return;
    const turn = ++this.turn;
    const points = this.taps.map(wrapped);
    this.draw();
    element("plot").hidden = true;
    if (points.length < (this.tool === "height" ? 1 : 2)) return say();
    say("Asking…");
    attempt(async () => {
      if (this.tool === "box") return this.offerBox();
      const profile = this.tool === "height" ? undefined : await this.dataset.profile(points, amountIn("error", "the error under More"));
      const words = !profile ? await this.heightWords(points[0]) : this.tool === "sight" ? this.sightWords(profile) : this.profileWords(profile);
      if (turn !== this.turn) return;
      say(words);
      if (profile) plotProfile(profile);
    });
  }

  private choose(tool: string): void {
    [this.tool, this.taps, this.note] = [tool, [], ""];
    ++this.turn;
    for (const part of document.querySelectorAll<HTMLElement>("[data-tool]")) {
      if (part.tagName === "BUTTON") part.setAttribute("aria-pressed", String(part.dataset.tool === tool));
      else part.hidden = part.dataset.tool !== tool;
    }
    element("plot").hidden = element("confirm").hidden = true;
    field("track").value = "";
    say();
    this.draw();
  }

  private tap(place: LonLat): void {
    if (!(this.tool in mostTaps)) return;
    this.taps = this.taps.length < mostTaps[this.tool] ? [...this.taps, place] : [place];
    this.answer();
  }

  private async load(): Promise<void> {
    const file = field("track").files?.[0];
    if (!file) return;
    const lines = await readTrack(file);
    this.taps = lines.flat();
    this.note = lines.length > 1 ? `\nThe file's ${lines.length} lines are joined in order.` : "";
    this.map.fitBounds(this.taps.reduce((box, place) => box.extend(place), new LngLatBounds()), { padding: 40, animate: false });
    this.answer();
  }

  private draw(): void {
    const [first, last] = [this.taps[0], this.taps[this.taps.length - 1]];
    const line = this.tool === "box" && first ? [first, [first[0], last[1]], last, [last[0], first[1]], first] : this.taps;
    void this.map.getSource<GeoJSONSource>("marks")?.setData({
      type: "GeometryCollection",
      geometries: first ? [{ type: "LineString", coordinates: line }, { type: "MultiPoint", coordinates: [first, last] }] : [],
    });
  }

  private async heightWords(place: LonLat): Promise<string> {
    const [{ heights, errors }, source, { verticalDatum }, { link }] =
      await Promise.all([this.dataset.heights([place], 0), this.dataset.sourceAt(place), this.dataset.info(), this.dataset.status()]);
    const where = `${Math.abs(place[1]).toFixed(6)}°${place[1] < 0 ? "S" : "N"} ${Math.abs(place[0]).toFixed(6)}°${place[0] < 0 ? "W" : "E"}`;
    if (isNaN(heights[0])) return `${link === "up" ? "There is no height here" : "No height is saved here"}.\n${where}`;
    const shown = heights[0].toFixed(2);
    const error = errorText(errors[0] + Math.abs(Number(shown) - heights[0]));
    return `${shown} m ${error}${verticalDatum && `, ${verticalDatum}`}\n${where}${source ? `, from ${source}` : ""}`;
  }

  private profileWords(profile: Profile): string {
    const { distances, heights } = profile;
    const gaps = heights.some(isNaN) ? " Parts of it have no height." : "";
    return `${lengthText(distances[distances.length - 1])}, heights ${errorText(worstError(profile))}.${gaps}${this.note}`;
  }

  private sightWords(profile: Profile): string {
    const { verdict, clearance } = sightAlong(profile, amountIn("from-mast", "the first mast"), amountIn("to-mast", "the second mast"));
    const least = Number.isFinite(clearance) ? `, least clearance ${clearance.toFixed(1)} m` : "";
    const advice = verdict === "too close to call" ? " Lower the error under More." : "";
    return `The line is ${verdict}${least}. ${this.profileWords(profile)}${advice}`;
  }

  private offerBox(): void {
    const [[lon0, lat0], [lon1, lat1]] = this.taps;
    const bbox = [...wrapped([Math.min(lon0, lon1), Math.min(lat0, lat1)]), ...wrapped([Math.max(lon0, lon1), Math.max(lat0, lat1)])];
    const error = amountIn("error", "the error under More");
    const parameters = { bbox: bbox.map((degrees) => degrees.toFixed(6)).join(), max_error: String(error) };
    say(`Within ${error} m, as: `, ...Object.entries({ tif: "GeoTIFF", glb: "glTF", pdf: "PDF" }).map(([extension, textContent]) =>
      Object.assign(document.createElement("a"), { textContent, href: routeUrl(`v1/datasets/NAME/region.${extension}`, parameters) })));
  }
}
