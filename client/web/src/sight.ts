import { earthRadius } from "./earth.js";
import type { Profile } from "./types.js";

export interface Sight {
  verdict: "visible" | "hidden" | "too close to call" | "unknown";
  /** The least height of the line above the ground, in metres. */
  clearance: number;
}

/** The air bends light as if the Earth were so many times larger. */
const kFactor = 7 / 6;

/** Judges the straight line between masts on the ends of a two-point profile, at the profile's points. */
export function sightAlong({ distances, heights, errors }: Profile, fromMast: number, toMast: number): Sight {
  const last = heights.length - 1;
  const length = distances[last];
  let clearance = Infinity;
  let [hidden, unknown, close] = [false, !Number.isFinite(errors[0] + errors[last]), false];
  for (let i = 1; i < last; ++i) {
    const share = distances[i] / length;
    const line = (heights[0] + fromMast) * (1 - share) + (heights[last] + toMast) * share;
    const bulge = distances[i] * (length - distances[i]) / (2 * kFactor * earthRadius);
    const above = line - heights[i] - bulge;
    const doubt = errors[i] + errors[0] * (1 - share) + errors[last] * share;
    if (above < clearance) clearance = above;
    hidden ||= above + doubt < 0;
    unknown ||= !Number.isFinite(above + doubt);
    close ||= above - doubt < 0;
  }
  return { verdict: hidden ? "hidden" : unknown ? "unknown" : close ? "too close to call" : "visible", clearance };
}
