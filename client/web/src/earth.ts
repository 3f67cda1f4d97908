import type { LonLat } from "./types.js";

export const radian = Math.PI / 180;
export const earthRadius = 6_371_008.8;

function unitVector([lon, lat]: LonLat): number[] {
  const across = Math.cos(lat * radian);
  return [across * Math.cos(lon * radian), across * Math.sin(lon * radian), Math.sin(lat * radian)];
}

/** Along the great circle, on a sphere: within 0.6% of the ellipsoid's. */
export function distance(from: LonLat, to: LonLat): number {
  const end = unitVector(to);
  return 2 * earthRadius * Math.asin(Math.min(1, Math.hypot(...unitVector(from).map((part, i) => part - end[i])) / 2));
}

export function between(from: LonLat, to: LonLat, share: number): LonLat {
  const angle = distance(from, to) / earthRadius;
  if (angle === 0 || share === 0) return from;
  const end = unitVector(to);
  const [x, y, z] = unitVector(from).map((part, i) => part * Math.sin((1 - share) * angle) + end[i] * Math.sin(share * angle));
  return [Math.atan2(y, x) / radian, Math.atan2(z, Math.hypot(x, y)) / radian];
}

export function longitudeNear(lon: number, reference: number): number {
  return lon - 360 * Math.round((lon - reference) / 360);
}
