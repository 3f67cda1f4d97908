// The verdict on a sight line, over all of its length. Along a piece, bilinear ground is a parabola, and so is the
// Earth's bulge. Three heights therefore give the least clearance exactly, wherever in the piece it lies.
import { bulgeAt } from "../earth.js";
import type { Heights, Sight, SightRequest } from "../types.js";
import type { Piece } from "./path.js";

/** Where a piece's heights are taken. Its very ends may belong to other sources. */
export const probeShares = [0.25, 0.5, 0.75];
/** A ray that only touches the ground is not blocked, whichever way its height was rounded. */
const grazeMetres = 1e-7;

/** Of the parabola through three evenly spaced values, between the first and the last. */
function lowestOf([start, middle, end]: number[]): number {
  const bend = 2 * (start + end - 2 * middle);
  const rise = end - start - bend;
  return rise < 0 && -rise < 2 * bend ? start - rise * rise / (4 * bend) : Math.min(start, end);
}

/** `probes` has three for each piece. Each may be wrong by `slack` metres more than it says. */
export function judgeSight(pieces: Piece[], probes: Heights, slack: number, { fromMast, toMast }: SightRequest): Sight {
  const grounds = pieces.map((_, i) => {
    const [a, b, c] = probes.heights.subarray(3 * i);
    return { heights: [3 * (a - b) + c, b, a + 3 * (c - b)], error: slack + Math.max(...probes.errors.subarray(3 * i, 3 * i + 3)) };
  });
  const [first, last, length] = [grounds[0], grounds[grounds.length - 1], pieces[pieces.length - 1].end];
  let [clearance, hidden, unknown, close] = [Infinity, false, false, false];
  pieces.forEach(({ begin, end }, i) => {
    const { heights, error } = grounds[i];
    const shares = [begin, (begin + end) / 2, end].map((distance) => distance / length);
    const doubts = shares.map((share) => error + first.error * (1 - share) + last.error * share);
    const above = shares.map((share, k) => (first.heights[0] + fromMast) * (1 - share) + (last.heights[2] + toMast) * share -
      heights[k] - bulgeAt(share * length, length));
    if (!Number.isFinite(above[1] + doubts[1])) {
      unknown = true;
      return;
    }
    clearance = Math.min(clearance, lowestOf(above));
    hidden ||= lowestOf(above.map((metres, k) => metres + doubts[k])) < -grazeMetres;
    close ||= lowestOf(above.map((metres, k) => metres - doubts[k])) < -grazeMetres;
  });
  return {
    verdict: hidden ? "hidden" : unknown ? "unknown" : close ? "uncertain" : "visible",
    clearance: Number.isFinite(clearance) ? clearance : NaN,
    profile: {
      distances: Float64Array.from([0, ...pieces.map((piece) => piece.end)]),
      heights: Float64Array.from([first.heights[0], ...grounds.map((ground) => ground.heights[2])]),
      errors: Float64Array.from([first.error, ...grounds.map((ground) => ground.error)]),
    },
  };
}
