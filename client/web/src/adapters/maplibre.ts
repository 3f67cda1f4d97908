import { earthRadius, radian } from "../earth.js";
import type { Dataset, Lattice } from "../types.js";

export const tileSide = 256;

export type Drawing = Pick<Lattice, "maxError" | "progressive">;

/** The part of MapLibre's module that is used. */
export interface MapLibre {
  addProtocol(name: string, load: (request: { url: string }) => Promise<{ data: ImageBitmap }>): void;
}

export interface TileSource {
  tiles: string[];
  tileSize: number;
  maxzoom: number;
  bounds: [number, number, number, number];
}

let protocols = 0;

/** The centres of a Web Mercator tile's pixels, and of `rim` more on each side. */
function pixelCentres(zoom: number, x: number, y: number, rim: number): Lattice {
  const shares = (tile: number) =>
    Float64Array.from({ length: tileSide + 2 * rim }, (_, i) => (tile + (i - rim + 0.5) / tileSide) / 2 ** zoom);
  const lats = shares(y).map((share) => Math.atan(Math.sinh(Math.PI * (1 - 2 * share))) / radian);
  const step = 2 * Math.PI * earthRadius * Math.cos(lats[tileSide / 2] * radian) / tileSide / 2 ** zoom;
  return { lons: shares(x).map((share) => 360 * share - 180), lats, step };
}

/** A source whose tiles `paint` makes from heights. `drawing` is read anew for each tile. */
export async function paintedSource(maplibre: MapLibre, dataset: Dataset, drawing: Drawing, rim: number, overzoom: number,
  paint: (heights: Float32Array, step: number, zoom: number) => ImageData): Promise<TileSource> {
  const protocol = `terrace${++protocols}`;
  maplibre.addProtocol(protocol, async ({ url }) => {
    const [zoom, x, y] = url.split("/").slice(-3).map(Number);
    const lattice = { ...pixelCentres(zoom, x, y, rim), ...drawing };
    return { data: await createImageBitmap(paint(await dataset.sample(lattice), lattice.step, zoom)) };
  });
  const [[west, south, east, north], { finestSpacing }] = await Promise.all([dataset.bounds(), dataset.info()]);
  const widest = Math.cos(Math.max(0, south, -north) * radian) * 2 * Math.PI * earthRadius / tileSide;
  const clamped = (lat: number) => Math.min(85, Math.max(-85, lat));
  return {
    tiles: [`${protocol}://{z}/{x}/{y}`],
    tileSize: tileSide,
    maxzoom: Math.min(24, Math.max(0, Math.ceil(Math.log2(widest / finestSpacing))) + overzoom),
    bounds: west < east ? [west, clamped(south), east, clamped(north)] : [-180, clamped(south), 180, clamped(north)],
  };
}

/** A `raster-dem` source for `map.addSource`. Where there is no ground it has the dataset's lowest height. */
export async function maplibreSource(maplibre: MapLibre, dataset: Dataset, drawing: Drawing = {}):
  Promise<TileSource & { type: "raster-dem"; encoding: "terrarium" }> {
  const { lowest } = await dataset.info();
  const source = await paintedSource(maplibre, dataset, drawing, 0, 0, (heights) => {
    const image = new ImageData(tileSide, tileSide);
    const pixels = new DataView(image.data.buffer);
    heights.forEach((height, i) => pixels.setUint32(4 * i, Math.round(((isNaN(height) ? lowest : height) + 32768) * 256) << 8 | 255));
    return image;
  });
  return { ...source, type: "raster-dem", encoding: "terrarium" };
}
