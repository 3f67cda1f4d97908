// What a tap on the map does.
import { LngLatBounds, type GeoJSONSource, type Map } from "maplibre-gl";
import { longitudeNear } from "../src/earth.js";
import type { Dataset, LonLat, Profile } from "../src/index.js";
import { offerFiles } from "./box_files.js";
import { amountIn, attempt, element, errorText, field, lengthText, say, showPanel } from "./page.js";
import { plotProfile, type Masts } from "./plot.js";
import { readTrack } from "./track_file.js";

/** How many taps each tool takes before it starts again. */
const mostTaps: Record<string, number> = { height: 1, profile: Infinity, sight: 2, box: 2 };

function wrapped([lon, lat]: LonLat): LonLat {
  return [longitudeNear(lon, 0), lat];
}

const sightWords = { visible: "The far end is visible", hidden: "The far end is hidden", uncertain: "It is too close to call",
  unknown: "The verdict is unknown" };

/** What a tool found. */
interface Finding {
  words: string;
  profile?: Profile;
  masts?: Masts;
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
    map.addLayer({ id: "line", type: "line", source: "marks", filter: ["==", ["geometry-type"], "LineString"],
      paint: { "line-color": "#c2185b", "line-width": 3 } });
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
      const { words, profile, masts }: Finding = this.tool === "height" ? { words: await this.heightWords(points[0]) }
        : await (this.tool === "sight" ? this.findSight(points) : this.findProfile(points));
      if (turn !== this.turn) return;
      say(words);
      if (profile) plotProfile(profile, masts);
    });
  }

  private choose(tool: string): void {
    [this.tool, this.taps, this.note] = [tool, [], ""];
    ++this.turn;
    showPanel(tool);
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
    // The last track's profile must not stay beside an error about this one, and the same file may be chosen again.
    this.choose("profile");
    const lines = await readTrack(file);
    this.taps = lines.flat();
    // A track that crosses the antimeridian is drawn the short way.
    this.taps.forEach((place, i) => { if (i > 0) place[0] = longitudeNear(place[0], this.taps[i - 1][0]); });
    this.note = `\nFrom ${file.name}${lines.length > 1 ? `, whose ${lines.length} lines are joined in order` : ""}.`;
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
    const length = lengthText(distances[distances.length - 1]);
    return heights.every(isNaN) ? `${length}, with no heights.` : `${length}, heights ${errorText(worstError(profile))}.${gaps}${this.note}`;
  }

  private async findProfile(track: LonLat[]): Promise<Finding> {
    const profile = await this.dataset.profile(track, amountIn("error", "the error under More"));
    return { words: this.profileWords(profile), profile };
  }

  private async findSight([from, to]: LonLat[]): Promise<Finding> {
    const masts = { fromMast: amountIn("from-mast", "the first mast"), toMast: amountIn("to-mast", "the second mast") };
    const within = (maxError: number) => this.dataset.sight({ from, to, ...masts, maxError });
    const first = await within(amountIn("error", "the error under More"));
    const linked = (await this.dataset.status()).link === "up";
    const { verdict, clearance, profile } = first.verdict === "uncertain" && linked ? await within(0) : first;
    const least = isNaN(clearance) || verdict === "unknown" ? "" : `: clearance ${clearance.toFixed(1)}\u00a0m`;
    const advice = verdict === "uncertain" && !linked ? " A link, or an area saved with a smaller error, may settle it." : "";
    return { words: `${sightWords[verdict]}${least}.\n${this.profileWords(profile)}${advice}`, profile, masts };
  }

  private offerBox(): void {
    const [[lon0, lat0], [lon1, lat1]] = this.taps;
    const [first, last] = [wrapped([Math.min(lon0, lon1), Math.min(lat0, lat1)]), wrapped([Math.max(lon0, lon1), Math.max(lat0, lat1)])];
    offerFiles([...first, ...last], amountIn("error", "the error under More"));
  }
}
