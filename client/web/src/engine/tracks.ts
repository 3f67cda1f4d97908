// Heights at points and along tracks: from the server if there is a link, and else from the held tiles.
import { Via } from "../../generated/terrace_pb.js";
import { failure, lacksLink } from "../errors.js";
import type { Heights, LonLat, Profile, Sight, SightRequest } from "../types.js";
import { cached, fetchAnswer, isCurrent, type Wish } from "./answers.js";
import { mostExactMetres, piecesAlong, pointOn } from "./path.js";
import { toGrid } from "./placement.js";
import type { Pyramid } from "./pyramid.js";
import type { Remote } from "./remote.js";
import { judgeSight, probeShares } from "./sight.js";

function checkPlaces(points: LonLat[]): void {
  if (points.length === 0 || !points.every(([lon, lat]) => Number.isFinite(lon) && Math.abs(lat) <= 90)) {
    throw failure("BadRequest", "there is no place, or one is off the Earth; give each as [longitude, latitude]");
  }
}

function stepsOf(line: LonLat[]): { steps: bigint[] } {
  const whole = line.flat().map((degrees) => Math.round(degrees * 1e7));
  return { steps: whole.map((number, i) => BigInt(number - (i < 2 ? 0 : whole[i - 2]))) };
}

/** `lines` pass through all of `points`, which are columns and rows by turns. */
async function heightsNear(remote: Remote, pyramid: Pyramid, lines: LonLat[][], points: Float64Array, tolerance: number,
  wholeCells = false): Promise<Heights> {
  const { levels } = remote;
  if (levels.spansAround(points).length === 0) return pyramid.heights(points);
  let coarsest = levels.finest;
  for (let i = 0; i < points.length; i += 2) {
    if (levels.covers(points[i], points[i + 1])) {
      coarsest = Math.max(coarsest, levels.sourceLevel([points[i], points[i + 1], points[i], points[i + 1]]));
    }
  }
  // Wide enough for all four samples around a point. A mesh keeps its bound on every source under it.
  const withinMetres = 2 * levels.widestSpacing * 2 ** coarsest;
  const wish: Wish = { place: { case: "corridor", value: { lines: lines.map(stepsOf), withinMetres } }, via: Via.MESH, tolerance };
  try {
    return (await fetchAnswer(remote, wish, { patience: remote.link.state === "up" ? 10 : 0 })).decoder.heights(points, wholeCells);
  } catch (error) {
    if (!lacksLink(error)) throw error;
    const [earlier, tiled] = await Promise.all([cached(remote, wish), pyramid.heights(points)]);
    // The tiles may have seen an edit that an earlier answer has not.
    const better = earlier && (isCurrent(remote, earlier.answer, Infinity) || !tiled.errors.some(Number.isFinite));
    return better ? earlier.decoder.heights(points, wholeCells) : tiled;
  }
}

export async function heightsAt(remote: Remote, pyramid: Pyramid, places: LonLat[], tolerance: number): Promise<Heights> {
  checkPlaces(places);
  const points = toGrid(await remote.fit(), places.length, (i) => places[i][0], (i) => places[i][1]);
  return heightsNear(remote, pyramid, places.map((place) => [place]), points, tolerance);
}

export async function profileOf(remote: Remote, pyramid: Pyramid, track: LonLat[], tolerance: number): Promise<Profile> {
  checkPlaces(track);
  const pieces = piecesAlong(track, await remote.fit(), remote.levels);
  const points = [pointOn(pieces[0], 0, remote.levels), ...pieces.map((piece) => pointOn(piece, 1, remote.levels))];
  return { ...await heightsNear(remote, pyramid, [track], Float64Array.from(points.flat()), tolerance),
    distances: Float64Array.from([0, ...pieces.map((piece) => piece.end)]) };
}

export async function sightOf(remote: Remote, pyramid: Pyramid, request: SightRequest): Promise<Sight> {
  const ends = [request.from, request.to];
  checkPlaces(ends);
  if (![request.fromMast, request.toMast].every((mast) => Number.isFinite(mast) && mast >= 0)) {
    throw failure("BadRequest", "a mast is not a number of metres; give 0 or more");
  }
  const fit = await remote.fit();
  const { levels } = remote;
  const pieces = piecesAlong(ends, fit, levels);
  if (pieces[pieces.length - 1].end > mostExactMetres) {
    throw failure("TooLarge", `the places are over ${mostExactMetres / 1000} km apart; choose nearer ones`);
  }
  const points = Float64Array.from(pieces.flatMap((piece) => probeShares.flatMap((share) => pointOn(piece, share, levels))));
  // A place may be missed by the placement's error, and no slope is steeper than all of the relief in one sample.
  const slack = Math.SQRT2 * fit.error * levels.relief;
  return judgeSight(pieces, await heightsNear(remote, pyramid, [ends], points, request.maxError, true), slack, request);
}
