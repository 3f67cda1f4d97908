// Heights at points and along tracks: from the server if there is a link, and else from the held tiles.
import { Via } from "../../generated/terrace_pb.js";
import { between, distance } from "../earth.js";
import { failure, lacksLink } from "../errors.js";
import type { Heights, LonLat, Profile } from "../types.js";
import { cached, fetchAnswer, type Wish } from "./answers.js";
import { toGrid } from "./placement.js";
import type { Pyramid } from "./pyramid.js";
import type { Remote } from "./remote.js";

const mostProfilePoints = 200_000;

function checkPlaces(points: LonLat[]): void {
  if (points.length === 0 || !points.every(([lon, lat]) => Number.isFinite(lon) && Math.abs(lat) <= 90)) {
    throw failure("BadRequest", "there is no place, or one is off the Earth; give each as [longitude, latitude]");
  }
}

function stepsOf(line: LonLat[]): { steps: bigint[] } {
  const whole = line.flat().map((degrees) => Math.round(degrees * 1e7));
  return { steps: whole.map((number, i) => BigInt(number - (i < 2 ? 0 : whole[i - 2]))) };
}

/** `lines` pass through all of `places`. */
async function heightsNear(remote: Remote, pyramid: Pyramid, lines: LonLat[][], places: LonLat[], tolerance: number): Promise<Heights> {
  const { levels } = remote;
  const points = toGrid(await remote.fit(), places.length, (i) => places[i][0], (i) => places[i][1]);
  if (levels.spanAround(points) === undefined) return pyramid.heights(points);
  let coarsest = levels.finest;
  for (let i = 0; i < points.length; i += 2) {
    if (levels.covers(points[i], points[i + 1])) {
      coarsest = Math.max(coarsest, levels.sourceLevel([points[i], points[i + 1], points[i], points[i + 1]]));
    }
  }
  // Wide enough for all four samples around a point. A mesh keeps its bound on every source under it.
  const withinMetres = 2 * levels.spacing * 2 ** coarsest;
  const wish: Wish = { place: { case: "corridor", value: { lines: lines.map(stepsOf), withinMetres } }, via: Via.MESH, tolerance };
  try {
    return (await fetchAnswer(remote, wish, { patience: remote.link.state === "up" ? 10 : 0 })).decoder.heights(points);
  } catch (error) {
    if (!lacksLink(error)) throw error;
    return (await cached(remote, wish))?.decoder.heights(points) ?? pyramid.heights(points);
  }
}

export function heightsAt(remote: Remote, pyramid: Pyramid, places: LonLat[], tolerance: number): Promise<Heights> {
  checkPlaces(places);
  return heightsNear(remote, pyramid, places.map((place) => [place]), places, tolerance);
}

/** Four points to each sample of the finest source that the track may meet. */
export async function profileOf(remote: Remote, pyramid: Pyramid, track: LonLat[], tolerance: number): Promise<Profile> {
  checkPlaces(track);
  const { levels } = remote;
  const legs = track.slice(1).map((to, i) => distance(track[i], to));
  const corners = toGrid(await remote.fit(), track.length, (i) => track[i][0], (i) => track[i][1]);
  const span = corners.some(isNaN) ? undefined : levels.spanAround(corners);
  const step = levels.spacing * 2 ** levels.sourceLevel(span ?? levels.extent) / 4;
  if (legs.reduce((count, length) => count + Math.ceil(length / step), 1) > mostProfilePoints) {
    throw failure("TooLarge", `the track would take over ${mostProfilePoints} points; split it`);
  }
  const places = [track[0]];
  const distances = [0];
  legs.forEach((length, leg) => {
    const start = distances[distances.length - 1];
    for (let i = 1, count = Math.ceil(length / step); i <= count; ++i) {
      places.push(between(track[leg], track[leg + 1], i / count));
      distances.push(start + length * i / count);
    }
  });
  return { ...await heightsNear(remote, pyramid, [track], places, tolerance), distances: Float64Array.from(distances) };
}
