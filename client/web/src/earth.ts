export const radian = Math.PI / 180;
export const earthRadius = 6_371_000;

/** How far the Earth rises above a line of sight's chord, allowing for the bending of light by the air. */
export function bulgeAt(distance: number, length: number): number {
  const kFactor = 7 / 6;
  return distance * (length - distance) / (2 * kFactor * earthRadius);
}

export function longitudeNear(lon: number, reference: number): number {
  return lon - 360 * Math.round((lon - reference) / 360);
}
