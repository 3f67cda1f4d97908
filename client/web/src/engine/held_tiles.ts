// The decoded tiles that are in memory, and heights between their samples.
import type { Answer } from "./cache.js";
import type { Decoded } from "./answers.js";
import { keyOf, tileSamples, type Levels, type Span, type Tile } from "./levels.js";

export interface HeldTile {
  answer: Answer;
  heights: Float32Array;
  column: number;
  row: number;
  width: number;
  height: number;
}

/** About 100 MB. */
const mostTiles = 400;

export class HeldTiles {
  private readonly tiles = new Map<string, HeldTile>();

  /** The tiles that were got longest ago are the first to go. */
  get(tile: Tile): HeldTile | undefined {
    const key = keyOf(tile);
    const held = this.tiles.get(key);
    if (held && this.tiles.delete(key)) this.tiles.set(key, held);
    return held;
  }

  /** Returns whether it took the place of what was held. A picture never gets worse before an answer is whole. */
  offer(tile: Tile, { answer, decoder }: Decoded): boolean {
    const before = this.get(tile)?.answer;
    if (before && !answer.complete && !(answer.maxError < before.maxError)) return false;
    const { heights, column, row, width, height } = decoder.raster();
    this.tiles.set(keyOf(tile), { answer, heights: Float32Array.from(heights), column, row, width, height });
    if (this.tiles.size > mostTiles) this.tiles.delete(this.tiles.keys().next().value as string);
    return true;
  }

  clear(): void {
    this.tiles.clear();
  }
}

/** Interpolates on one level. It is for one batch of points, during which the tiles stay as they are. */
export class LevelSampler {
  /** Of the last call: the height, and its bound, which is NaN beside a void. */
  height = NaN;
  error = NaN;
  private readonly samples: Span;
  private readonly scale: number;
  private readonly seen = new Map<number, HeldTile | undefined>();
  private lastKey = NaN;
  private last?: HeldTile;

  constructor(private readonly held: HeldTiles, levels: Levels, readonly level: number) {
    this.samples = levels.samplesOn(level);
    this.scale = 2 ** -level;
  }

  /** Returns false where the nearest samples are not held. */
  read(column: number, row: number): boolean {
    const samples = this.samples;
    const x = Math.min(Math.max(column * this.scale, samples[0]), samples[2]);
    const y = Math.min(Math.max(row * this.scale, samples[1]), samples[3]);
    const left = Math.floor(x);
    const up = Math.floor(y);
    let sum = 0, valid = 0, known = 0, error = 0;
    for (let corner = 0; corner < 4; ++corner) {
      const i = left + (corner & 1);
      const j = up + (corner >> 1);
      const weight = (1 - Math.abs(x - i)) * (1 - Math.abs(y - j));
      if (weight === 0) continue;
      const found = this.tileAt(i, j);
      // A tile that came before the dataset grew lacks the new samples.
      const tile = found && i >= found.column && i < found.column + found.width && j >= found.row && j < found.row + found.height ? found : undefined;
      const height = tile ? tile.heights[(j - tile.row) * tile.width + i - tile.column] : NaN;
      if (tile) known += weight;
      if (!tile || isNaN(height)) {
        error = NaN;
        continue;
      }
      sum += weight * height;
      valid += weight;
      // Single precision moves a height by a part in 2^24.
      error = Math.max(error, tile.answer.maxError + Math.abs(height) * 2 ** -24);
    }
    this.height = valid >= known / 2 ? sum / valid : NaN;
    this.error = error;
    return known >= 0.5;
  }

  private tileAt(column: number, row: number): HeldTile | undefined {
    const x = Math.floor(column / tileSamples);
    const y = Math.floor(row / tileSamples);
    const key = y * 2 ** 26 + x;
    if (key === this.lastKey) return this.last;
    if (!this.seen.has(key)) this.seen.set(key, this.held.get({ level: this.level, x, y }));
    this.lastKey = key;
    return this.last = this.seen.get(key);
  }
}
