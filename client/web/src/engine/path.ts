// A track over the ellipsoid, cut wherever it enters another cell or another source.
import geographiclib from "geographiclib-geodesic";
import { failure } from "../errors.js";
import type { LonLat } from "../types.js";
import type { Levels } from "./levels.js";
import { toGrid, type Fit } from "./placement.js";

type GridPoint = [column: number, row: number];

/** It is straight on the grid of level 0. Its ends are NaN far from the dataset. */
export interface Piece {
  /** Metres along the track. */
  begin: number;
  end: number;
  from: GridPoint;
  to: GridPoint;
}

const mostPieces = 200_000;
/** Over this length a geodesic strays from a straight line of any usual grid by under a millimetre. */
const legMetres = 50;
/** A longer track gets longer legs. */
export const mostExactMetres = 1_000_000;
/** Cuts that are closer than this, in samples, count as one. */
const leastSamples = 1e-5;

function lerp(from: number, to: number, share: number): number {
  return from + (to - from) * share;
}

function checkCount(pieces: number): void {
  if (pieces > mostPieces) throw failure("TooLarge", `the line would take over ${mostPieces} points; split it`);
}

function partOf({ begin, end, from, to }: Piece, first: number, last: number): Piece {
  const at = (share: number): GridPoint => [lerp(from[0], to[0], share), lerp(from[1], to[1], share)];
  return { begin: lerp(begin, end, first), end: lerp(begin, end, last), from: at(first), to: at(last) };
}

/** Cuts at every half sample, because a source ends halfway between two samples. */
function addPieces(pieces: Piece[], leg: Piece, levels: Levels): void {
  const { from, to } = leg;
  const [low, high] = [Math.min, Math.max].map((pick) => [pick(from[0], to[0]), pick(from[1], to[1])]);
  const half = 2 ** Math.min(...[0, -levels.turn, levels.turn].map((shift) =>
    levels.sourceLevel([low[0] + shift, low[1], high[0] + shift, high[1]]))) / 2;
  const halves = (high[0] - low[0] + high[1] - low[1]) / half;
  checkCount(pieces.length + 1 + (halves || 0));
  const cuts = [];
  for (const axis of [0, 1]) {
    for (let line = (Math.floor(low[axis] / half) + 1) * half; line < high[axis]; line += half) {
      cuts.push((line - from[axis]) / (to[axis] - from[axis]));
    }
  }
  let done = 0;
  for (const cut of cuts.sort((a, b) => a - b)) {
    if (Math.min(cut - done, 1 - cut) * halves < 2 * leastSamples) continue;
    pieces.push(partOf(leg, done, cut));
    done = cut;
  }
  pieces.push(partOf(leg, done, 1));
}

export function piecesAlong(track: LonLat[], fit: Fit, levels: Levels): Piece[] {
  checkCount(track.length);
  const lines = track.slice(1).map(([lon, lat], i) => geographiclib.Geodesic.WGS84.InverseLine(track[i][1], track[i][0], lat, lon));
  const step = legMetres * Math.max(1, lines.reduce((sum, line) => sum + line.s13, 0) / mostExactMetres);
  const pieces: Piece[] = [];
  for (const line of lines) {
    const [start, legs] = [pieces.at(-1)?.end ?? 0, Math.ceil(line.s13 / step)];
    const places = Array.from({ length: legs + 1 }, (_, i) => line.Position(line.s13 * i / legs));
    const points = toGrid(fit, places.length, (i) => places[i].lon2 ?? NaN, (i) => places[i].lat2 ?? NaN);
    for (let i = 0; i < legs; ++i) {
      const [x0, y0, x1, y1] = points.subarray(2 * i);
      const seam = levels.turn && levels.turn * Math.round((x1 - x0) / levels.turn);
      addPieces(pieces, { begin: start + line.s13 * i / legs, end: start + line.s13 * (i + 1) / legs, from: [x0, y0], to: [x1 - seam, y1] }, levels);
    }
  }
  if (pieces.length === 0) throw failure("BadRequest", "the line has no length; give two different places");
  return pieces;
}

/** So far along a piece, brought back onto a globe where the piece crosses its seam. */
export function pointOn(piece: Piece, share: number, { turn, extent }: Levels): GridPoint {
  const [column, row] = partOf(piece, share, share).from;
  return [turn ? column - turn * Math.floor((column - extent[0] + 0.5) / turn) : column, row];
}
