// Shaded relief with contours, painted from a tile's heights and a rim of one pixel.
import { tileSide } from "../src/adapters/maplibre.js";
import type { Info } from "../src/types.js";

const deep = [70, 110, 165];
const shallow = [175, 208, 230];
const lowland = [168, 200, 150];
const upland = [226, 205, 160];
const summit = [250, 248, 244];
const ink = [110, 66, 24];

/** Metres between contours: 1, 2 or 5 times a power of ten. It follows the zoom alone, so that tiles agree. */
export function contourInterval(zoom: number, latitude: number, { lowest, highest }: Info): number {
  const pixel = 156_543 * Math.cos(latitude * Math.PI / 180) / 2 ** zoom;
  const least = Math.max(0.1, Math.min(3 * pixel, (highest - lowest) / 12));
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}

export function paintRelief(heights: Float32Array, step: number, interval: number, { lowest, highest }: Info): ImageData {
  const image = new ImageData(tileSide, tileSide);
  const side = tileSide + 2;
  // No dry land lies this low, so such a dataset has a sea floor.
  const shore = lowest < -500 ? 0 : lowest;
  // Coarse samples flatten slopes, so wide views are made steeper.
  const steepness = Math.max(1, Math.sqrt(step / 100)) / step;
  for (let pixel = 0; pixel < tileSide * tileSide; ++pixel) {
    const at = (Math.floor(pixel / tileSide) + 1) * side + pixel % tileSide + 1;
    const height = heights[at];
    if (isNaN(height)) continue;
    const east = (heights[at + 1] - heights[at - 1]) / 2 || 0;
    const south = (heights[at + side] - heights[at - side]) / 2 || 0;
    const rise = Math.sqrt(east * east + south * south);
    const lit = (0.5 * (east + south) * steepness + Math.SQRT1_2) / Math.sqrt(1 + (rise * steepness) ** 2);
    const shade = 0.42 + 0.75 * Math.max(0, lit);
    const level = Math.round(height / interval);
    // Contours fade where they would run together.
    const line = (Math.max(0, 1 - Math.abs(height - level * interval) / rise) || 0) *
      Math.min(1, interval / rise / 4) * (level % 5 === 0 ? 0.8 : 0.4);
    const wet = shore > lowest && height < 0;
    const share = wet ? 1 - height / lowest : Math.min(2, Math.max(0, 2 * (height - shore) / (highest - shore) || 0));
    const high = !wet && share >= 1;
    const below = wet ? deep : high ? upland : lowland;
    const above = wet ? shallow : high ? summit : upland;
    for (let channel = 0; channel < 3; ++channel) {
      const colour = (below[channel] + (above[channel] - below[channel]) * (high ? share - 1 : share)) * shade;
      image.data[4 * pixel + channel] = colour + (ink[channel] - colour) * line;
    }
    image.data[4 * pixel + 3] = 255;
  }
  return image;
}
