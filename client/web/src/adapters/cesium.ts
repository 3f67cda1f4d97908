import { earthRadius } from "../earth.js";
import type { Dataset } from "../types.js";

/** The part of Cesium's module that is used. */
export interface CesiumModule<Provider> {
  CustomHeightmapTerrainProvider: new (options: {
    width: number;
    height: number;
    callback: (x: number, y: number, level: number) => Promise<Float32Array>;
  }) => Provider;
}

const side = 65;

/**
 * A terrain provider. Cesium counts heights from the ellipsoid, so give the geoid's height there as `lift`.
 * Where there is no ground it has the dataset's lowest height.
 */
export async function cesiumTerrain<Provider>(cesium: CesiumModule<Provider>, dataset: Dataset,
  { lift = 0, maxError }: { lift?: number; maxError?: number } = {}): Promise<Provider> {
  const { lowest } = await dataset.info();
  return new cesium.CustomHeightmapTerrainProvider({
    width: side,
    height: side,
    async callback(x, y, level) {
      const degrees = (tile: number) => Float64Array.from({ length: side }, (_, i) => (tile + i / (side - 1)) * 180 / 2 ** level);
      const heights = await dataset.sample({
        lons: degrees(x).map((east) => east - 180),
        lats: degrees(y).map((south) => 90 - south),
        step: Math.PI * earthRadius / 2 ** level / (side - 1),
        maxError,
      });
      return heights.map((height) => (isNaN(height) ? lowest : height) + lift);
    },
  });
}
