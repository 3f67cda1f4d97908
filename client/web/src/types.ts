/** Degrees of WGS 84. */
export type LonLat = [lon: number, lat: number];
/** West is more than east across the antimeridian. */
export type Box = [west: number, south: number, east: number, north: number];

export interface Options {
  token?: string;
  /** The link closes once so many bytes have arrived. */
  byteCap?: number;
  /** The most that the browser keeps of all datasets together, apart from saved areas; 100 MB by default. */
  cacheBytes?: number;
}

export interface Info {
  name: string;
  description: string;
  attribution: string;
  verticalDatum: string;
  revision: number;
  /** Metres between the samples of the dataset's own grid, and of its finest inset. */
  spacing: number;
  finestSpacing: number;
  lowest: number;
  highest: number;
}

export interface Status {
  link: "connecting" | "up" | "down" | "capped";
  /** WebSocket frames since the dataset was opened. */
  received: number;
  sent: number;
  revision: number;
  /** How many tiles of the view are still to come, or to improve. */
  pending: number;
  /** The worst bound among the view's samples; null while some have no picture. */
  maxError: number | null;
  /** The last failure that no call could report, such as a revoked token or a full disk. */
  problem: string;
}

export interface AreaRequest {
  /** With neither this nor a window, the whole dataset. */
  bbox?: Box;
  window?: [column: number, row: number, width: number, height: number];
  maxError: number;
  /** Takes every 2^level-th sample. Insets have negative levels. */
  level?: number;
  /** Seconds with no progress after which it gives up; 120 by default. */
  patience?: number;
}

export interface Raster {
  /** Metres, row by row. NaN is a void. */
  heights: Float64Array;
  width: number;
  height: number;
  /** Of the first sample, on `level`. */
  column: number;
  row: number;
  level: number;
  /** Guaranteed at every sample. */
  maxError: number;
  revision: number;
  complete: boolean;
}

export interface Heights {
  /** NaN where there is no ground, or none is held. */
  heights: Float64Array;
  /** Infinity where only coarser samples are held, which bound nothing between them. */
  errors: Float64Array;
}

export interface Profile extends Heights {
  /** Metres along the track. */
  distances: Float64Array;
}

export interface SightRequest {
  from: LonLat;
  to: LonLat;
  /** Metres above the ground at each end. */
  fromMast: number;
  toMast: number;
  maxError: number;
}

export interface Sight {
  /** A smaller error may settle "uncertain". "unknown" means that nothing known hides it, but some ground is missing. */
  verdict: "visible" | "hidden" | "uncertain" | "unknown";
  /** The least height of the line above the known ground, in metres. NaN if an end has no height. */
  clearance: number;
  profile: Profile;
}

/** The crossings of some meridians and parallels, to be drawn. */
export interface Lattice {
  lons: Float64Array;
  lats: Float64Array;
  /** Metres from one point to the next, which picks the level. */
  step: number;
  /** By default a tenth of the level's spacing, and at most a hundredth of the dataset's range of heights. */
  maxError?: number;
  /** Answer at once with what is held, and tell `onChange` when there is more. */
  progressive?: boolean;
}

export interface Dataset {
  info(): Promise<Info>;
  /** Fails for a local site grid. */
  bounds(): Promise<Box>;
  status(): Promise<Status>;
  /** Pays only for what the cache lacks of the same request's last answer. */
  fetch(request: AreaRequest, onProgress?: (raster: Raster) => void): Promise<Raster>;
  heights(points: LonLat[], maxError: number): Promise<Heights>;
  /** It has a point at every half sample of the finest source under the track. */
  profile(track: LonLat[], maxError: number): Promise<Profile>;
  /** For light, over the curved Earth. "visible" and "hidden" hold for the source's ground, between its samples too. */
  sight(request: SightRequest): Promise<Sight>;
  /** The name of the source that gives a point its height; null with no link or no ground. */
  sourceAt(point: LonLat): Promise<string | null>;
  /** Row by row, with NaN for no ground. */
  sample(lattice: Lattice): Promise<Float32Array>;
  /** Stops fetching for earlier progressive samples. */
  clearView(): Promise<void>;
  /** The bytes that `save` would download. */
  sizeOf(box: Box, maxError: number): Promise<number>;
  /** Keeps an area on every level, for `sample`, `heights`, `profile` and `sight` to use with no link. Only `forget` drops it. */
  save(box: Box, maxError: number, onProgress?: (share: number) => void): Promise<void>;
  setByteCap(bytes: number): Promise<void>;
  /** Deletes all that the browser holds of this dataset's ground. */
  forget(): Promise<void>;
  /** `ground` is true after an edit, and when a progressive sample would now be better. */
  onChange(listener: (status: Status, ground: boolean) => void): void;
  close(): void;
}
