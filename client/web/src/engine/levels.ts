// A dataset's levels, and the tiles of 256 x 256 samples in which views fetch them.
import type { Dataset } from "../../generated/terrace_pb.js";
import { earthRadius, radian } from "../earth.js";
import { edgesOf } from "./decoder.js";

export const tileSamples = 256;
export const metresPerTick = 1e-4;

export interface Tile {
  level: number;
  x: number;
  y: number;
}

/** The first and last column and row, on level 0. */
export type Span = [x0: number, y0: number, x1: number, y1: number];

export function keyOf({ level, x, y }: Tile): string {
  return `${level}/${x}/${y}`;
}

export function parentOf({ level, x, y }: Tile): Tile {
  return { level: level + 1, x: x >> 1, y: y >> 1 };
}

export function spanOf([x0, y0, x1, y1]: number[], level: number): Span {
  return [x0, y0, x1 - 1, y1 - 1].map((edge) => edge * 2 ** level) as Span;
}

/** The samples of level 0 around a tile's, within an extent. */
export function windowOf({ level, x, y }: Tile, extent: Span): Span {
  const own = spanOf([x, y, x + 1, y + 1].map((edge) => edge * tileSamples), level);
  return own.map((edge, i) => i < 2 ? Math.max(Math.floor(edge), extent[i]) : Math.min(Math.ceil(edge), extent[i])) as Span;
}

export class Levels {
  readonly extent: Span;
  readonly finest: number;
  /** Metres, on level 0. */
  readonly spacing: number;
  /** The same along a cell's longer side, at the most. */
  readonly widestSpacing: number;
  /** The columns that would circle the Earth; 0 unless the grid is in degrees. */
  readonly turn: number;
  /** Metres from the lowest sample to the highest. */
  readonly relief: number;
  private readonly sources: { level: number; span: Span }[];

  constructor({ extent, grid, layers, finestLevel, lowestTicks, highestTicks }: Dataset, readonly top: number) {
    this.relief = (highestTicks - lowestTicks) * metresPerTick;
    this.extent = spanOf(edgesOf(extent), 0);
    this.finest = finestLevel;
    const metres = grid?.geographic ? earthRadius * radian : grid?.unitMetres ?? NaN;
    this.spacing = grid ? Math.hypot(grid.rowX, grid.rowY) * metres : NaN;
    this.widestSpacing = grid ? Math.max(this.spacing, Math.hypot(grid.columnX, grid.columnY) * metres) : NaN;
    this.turn = grid?.geographic && grid.columnY === 0 && grid.rowX === 0 ? Math.round(360 / Math.abs(grid.columnX)) : 0;
    this.sources = layers.flatMap(({ level, extent: whole, parts }) =>
      (parts.length > 0 ? parts : [whole]).map((part) => ({ level, span: edgesOf(part).map((edge) => (edge - 0.5) * 2 ** level) as Span })));
  }

  /** The first and last column and row of a level, in its own samples. */
  samplesOn(level: number): Span {
    return this.extent.map((edge, i) => (i < 2 ? Math.ceil : Math.floor)(edge / 2 ** level)) as Span;
  }

  /** The finest level that has a source there. A source reaches half a sample past its outermost ones. */
  sourceLevel([x0, y0, x1, y1]: Span): number {
    const met = this.sources.filter(({ span }) => span[0] <= x1 && x0 < span[2] && span[1] <= y1 && y0 < span[3]);
    return this.sources.length === 0 ? 0 : Math.min(this.top, ...met.map(({ level }) => level));
  }

  /** The finest whose samples are at least so many metres apart. */
  levelFor(step: number): number {
    return Math.min(this.top, Math.max(this.finest, Math.ceil(Math.log2(step / this.spacing))));
  }

  /** An error at which a level looks right: a tenth of its spacing, or a hundredth of the range of heights. */
  viewError(level: number): number {
    return Math.min(this.spacing * 2 ** level / 10, this.relief / 100);
  }

  /** The first and last tile of a level with samples that a span takes; none if the first is past the last. */
  tileRange(span: Span, level: number): Span {
    const samples = this.samplesOn(level);
    return span.map((edge, i) => {
      const sample = (i < 2 ? Math.floor : Math.ceil)(edge / 2 ** level);
      return Math.floor(Math.min(Math.max(sample, samples[i % 2]), samples[i % 2 + 2]) / tileSamples);
    }) as Span;
  }

  /** Those tiles, each replaced by an ancestor where no source is as fine as it. Undefined if there are over `most`. */
  tilesOver(spans: Span[], level: number, most: number): Tile[] | undefined {
    const tiles = new Map<string, Tile>();
    const visit = (tile: Tile, span: Span): void => {
      const [x0, y0, x1, y1] = this.tileRange(span, tile.level);
      if (tile.x < x0 || tile.x > x1 || tile.y < y0 || tile.y > y1 || tiles.size > most) return;
      if (tile.level === level) return void tiles.set(keyOf(tile), tile);
      for (const quarter of [0, 1, 2, 3]) {
        const child = { level: tile.level - 1, x: 2 * tile.x + (quarter & 1), y: 2 * tile.y + (quarter >> 1) };
        const [left, up, right, down] = this.tileRange(span, child.level);
        if (child.x < left || child.x > right || child.y < up || child.y > down) continue;
        if (this.sourceLevel(windowOf(child, this.extent)) <= child.level) visit(child, span);
        else tiles.set(keyOf(tile), tile);
      }
    };
    const [x0, y0, x1, y1] = this.tileRange(this.extent, this.top);
    for (const span of spans) for (let y = y0; y <= y1; ++y) for (let x = x0; x <= x1; ++x) visit({ level: this.top, x, y }, span);
    return tiles.size > most ? undefined : [...tiles.values()];
  }

  /** Around those of the points that lie on the dataset's cells. A globe's halves each have one, so that none spans its seam. */
  spansAround(points: Float64Array): Span[] {
    const spans = [0, 1].map((): Span => [Infinity, Infinity, -Infinity, -Infinity]);
    const middle = this.isGlobe() ? (this.extent[0] + this.extent[2]) / 2 : Infinity;
    for (let i = 0; i < points.length; i += 2) {
      if (!this.covers(points[i], points[i + 1])) continue;
      const span = spans[points[i] < middle ? 0 : 1];
      span[0] = Math.min(span[0], points[i]);
      span[1] = Math.min(span[1], points[i + 1]);
      span[2] = Math.max(span[2], points[i]);
      span[3] = Math.max(span[3], points[i + 1]);
    }
    return spans.filter((span) => span[0] <= span[2]);
  }

  isGlobe(): boolean {
    return this.turn > 0 && this.turn <= this.extent[2] - this.extent[0] + 1;
  }

  /** Whether a globe's last column and its first lie on either side. */
  isAtSeam(column: number, level: number): boolean {
    const [first, , last] = this.samplesOn(level).map((sample) => sample * 2 ** level);
    return this.isGlobe() && (column < first || column > last);
  }

  covers(column: number, row: number): boolean {
    const extent = this.extent;
    return column >= extent[0] - 0.5 && column <= extent[2] + 0.5 && row >= extent[1] - 0.5 && row <= extent[3] + 0.5;
  }
}
