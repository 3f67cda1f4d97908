// From longitude and latitude to the dataset's grid, by the series that the server fits with PROJ.
import { longitudeNear, radian } from "../earth.js";
import type { Box, LonLat } from "../types.js";

export interface Fit {
  version: number;
  bbox: Box;
  chart: "degrees" | "stereographic";
  centre: LonLat;
  low: [number, number];
  high: [number, number];
  terms: number;
  columns: number[];
  rows: number[];
  /** The worst miss, in the finest samples. */
  error: number;
}

function fillChebyshev(values: Float64Array, at: number): void {
  values[0] = 1;
  values[1] = at;
  for (let i = 2; i < values.length; ++i) values[i] = 2 * at * values[i - 1] - values[i - 2];
}

/** Column and row on level 0, by turns, for each of `count` places. Both are NaN far from the dataset. */
export function toGrid(fit: Fit, count: number, lonAt: (i: number) => number, latAt: (i: number) => number): Float64Array {
  const { centre, low, high, terms, columns, rows } = fit;
  const [sine, cosine] = [Math.sin(centre[1] * radian), Math.cos(centre[1] * radian)];
  const [across, down] = [new Float64Array(terms), new Float64Array(terms)];
  const points = new Float64Array(2 * count).fill(NaN);
  for (let i = 0; i < count; ++i) {
    let x = longitudeNear(lonAt(i), centre[0]) - centre[0];
    let y = latAt(i);
    if (fit.chart === "stereographic") {
      const ring = Math.cos(y * radian);
      const polar = Math.sin(y * radian);
      const toward = ring * Math.cos(x * radian);
      const divisor = 1 + sine * polar + cosine * toward;
      x = ring * Math.sin(x * radian) / divisor;
      y = (cosine * polar - sine * toward) / divisor;
    }
    if (!(x >= low[0] && x <= high[0] && y >= low[1] && y <= high[1])) continue;
    fillChebyshev(across, 2 * (x - low[0]) / (high[0] - low[0]) - 1);
    fillChebyshev(down, 2 * (y - low[1]) / (high[1] - low[1]) - 1);
    let column = 0;
    let row = 0;
    for (let j = 0, term = 0; j < terms; ++j) {
      for (let k = 0; k < terms; ++k, ++term) {
        column += across[k] * down[j] * columns[term];
        row += across[k] * down[j] * rows[term];
      }
    }
    points[2 * i] = column;
    points[2 * i + 1] = row;
  }
  return points;
}

export function latticeToGrid(fit: Fit, lons: Float64Array, lats: Float64Array): Float64Array {
  return toGrid(fit, lons.length * lats.length, (i) => lons[i % lons.length], (i) => lats[Math.floor(i / lons.length)]);
}
