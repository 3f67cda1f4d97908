// Fetches the tiles that a view or a saved area needs, coarse first.
import { Via } from "../../generated/terrace_pb.js";
import { failure, lacksLink, messageOf } from "../errors.js";
import type { Heights, Lattice, Status } from "../types.js";
import { cached, costOf, fetchAnswer, isCurrent, type Decoded, type Wish } from "./answers.js";
import { HeldTiles, LevelSampler } from "./held_tiles.js";
import { keyOf, parentOf, windowOf, type Span, type Tile } from "./levels.js";
import type { Remote } from "./remote.js";

/** The most that one call may need. */
const mostTiles = 300;
/** Enough requests to hide a round trip, and few enough that a new view does not wait long. */
const inFlight = 4;
/** A tile's first picture may be this many times rougher than its last. */
const roughness = 8;

async function inTurns<Item>(items: Item[], work: (item: Item) => Promise<void>): Promise<void> {
  const left = [...items];
  await Promise.all(Array.from({ length: inFlight }, async () => {
    try {
      for (let item = left.shift(); item !== undefined; item = left.shift()) await work(item);
    } finally {
      left.length = 0;
    }
  }));
}

export class Pyramid {
  private readonly held = new HeldTiles();
  private readonly view = new Map<string, { tile: Tile; tolerance: number }>();
  private readonly fetching = new Map<string, Promise<void>>();
  private readonly loading = new Map<string, Promise<void>>();
  private shape = "";

  constructor(private readonly remote: Remote, private readonly improved: () => void) {}

  /** To be called with each description of the dataset. */
  catchUp(): void {
    const shape = [this.remote.identity, ...this.remote.levels.extent].join();
    if (this.shape !== shape) this.clear();
    this.shape = shape;
    this.pump();
  }

  clear(): void {
    this.held.clear();
    this.view.clear();
  }

  clearView(): void {
    this.view.clear();
  }

  progress(): Pick<Status, "pending" | "maxError"> {
    const wanted = [...this.view.values()].map(({ tile, tolerance }) => ({ answer: this.held.get(tile)?.answer, tolerance }));
    const worst = Math.max(...wanted.map(({ answer }) => answer?.maxError ?? NaN));
    return { pending: wanted.filter(({ answer, tolerance }) => !isCurrent(this.remote, answer, tolerance)).length,
      maxError: worst >= 0 ? worst : null };
  }

  async sample(points: Float64Array, { step, maxError, progressive }: Lattice): Promise<Float32Array> {
    const { levels } = this.remote;
    const heights = new Float32Array(points.length / 2).fill(NaN);
    const spans = levels.spansAround(points);
    if (spans.length === 0) return heights;
    // Near a pole, a small view spans many columns.
    let level = levels.levelFor(step);
    let tiles = levels.tilesOver(spans, level, 16);
    while (!tiles) tiles = levels.tilesOver(spans, ++level, level < levels.top ? 16 : Infinity);
    const toleranceOf = (tile: Tile) => maxError ?? levels.viewError(tile.level);
    await Promise.all(tiles.map((tile) => this.loadLineage(tile)));
    if (progressive) {
      for (const tile of tiles) this.view.set(keyOf(tile), { tile, tolerance: toleranceOf(tile) });
      this.pump();
    } else {
      await this.remote.checked;
      await Promise.all(tiles.map((tile) => this.fetch(tile, toleranceOf(tile), this.held.get(tile) ? 0 : 30).catch((error: unknown) => {
        if (!lacksLink(error) || !this.holdsAbove(tile)) throw error;
      })));
    }
    const samplers = this.samplersFrom(level);
    for (let i = 0; i < heights.length; ++i) {
      if (!levels.covers(points[2 * i], points[2 * i + 1])) continue;
      for (const sampler of samplers) {
        if (!sampler.read(points[2 * i], points[2 * i + 1])) continue;
        heights[i] = sampler.height;
        break;
      }
    }
    return heights;
  }

  /** From what is held alone. */
  async heights(points: Float64Array): Promise<Heights> {
    const { levels } = this.remote;
    const found = { heights: new Float64Array(points.length / 2).fill(NaN), errors: new Float64Array(points.length / 2).fill(NaN) };
    const loaded = new Set<string>();
    for (let i = 0; i < found.heights.length; ++i) {
      const [column, row] = points.subarray(2 * i);
      if (!levels.covers(column, row)) continue;
      const span: Span = [column, row, column, row];
      const level = levels.sourceLevel(span);
      for (const tile of levels.tilesOver([span], level, Infinity) ?? []) {
        if (!loaded.has(keyOf(tile))) await this.loadLineage(tile);
        loaded.add(keyOf(tile));
      }
      const sampler = this.samplersFrom(level).find((each) => each.read(column, row));
      if (!sampler || isNaN(sampler.height)) continue;
      found.heights[i] = sampler.height;
      const bounded = sampler.level === level && !isNaN(sampler.error) && !levels.isAtSeam(column, level);
      found.errors[i] = bounded ? sampler.error : Infinity;
    }
    return found;
  }

  async sizeOf(spans: Span[], maxError: number): Promise<number> {
    let bytes = 0;
    await inTurns(this.wishesOver(spans, maxError), async (wish) => {
      const cost = await costOf(this.remote, wish);
      bytes += cost;
    });
    return bytes;
  }

  async save(spans: Span[], maxError: number, onProgress?: (share: number) => void): Promise<void> {
    const wishes = this.wishesOver(spans, maxError);
    let done = 0;
    await inTurns(wishes, async (wish) => {
      await fetchAnswer(this.remote, wish, { patience: 120, save: true });
      onProgress?.(++done / wishes.length);
    });
    this.held.clear();
    this.improved();
  }

  /** Every level from the top down. Above the sources a level is only for looking at, and may be rougher. */
  private wishesOver(spans: Span[], maxError: number): Wish[] {
    const { levels } = this.remote;
    const wishes = new Map<string, Wish>();
    for (let level = levels.top; level >= levels.finest; --level) {
      const tiles = levels.tilesOver(spans, level, mostTiles);
      if (!tiles) throw failure("TooLarge", `the area has over ${mostTiles} tiles; zoom in, and save it in parts`);
      for (const tile of tiles) {
        const overview = tile.level > Math.max(0, this.remote.dataset.coarsestLevel);
        wishes.set(keyOf(tile), this.wishFor(tile, overview ? Math.max(maxError, levels.viewError(tile.level)) : maxError));
      }
    }
    return [...wishes.values()];
  }

  private wishFor(tile: Tile, tolerance: number): Wish {
    const { levels } = this.remote;
    const [x0, y0, x1, y1] = windowOf(tile, levels.extent);
    const [column, row, width, height] = [x0 - levels.extent[0], y0 - levels.extent[1], x1 - x0 + 1, y1 - y0 + 1].map(BigInt);
    return { place: { case: "samples", value: { column, row, width, height } }, via: Via.GRID, level: tile.level, tolerance, tile };
  }

  private samplersFrom(level: number): LevelSampler[] {
    const { levels } = this.remote;
    return Array.from({ length: levels.top - level + 1 }, (_, i) => new LevelSampler(this.held, levels, level + i));
  }

  private holdsAbove(tile: Tile): boolean {
    return tile.level <= this.remote.levels.top && (this.held.get(tile) !== undefined || this.holdsAbove(parentOf(tile)));
  }

  /** Takes a tile from the cache, or else its nearest ancestor there. */
  private async loadLineage(tile: Tile): Promise<void> {
    if (tile.level > this.remote.levels.top || this.held.get(tile)) return;
    const key = keyOf(tile);
    const loading = this.loading.get(key) ?? cached(this.remote, this.wishFor(tile, 0)).then((decoded) => {
      if (decoded && !this.held.get(tile)) this.held.offer(tile, decoded);
    }).finally(() => this.loading.delete(key));
    this.loading.set(key, loading);
    await loading;
    if (!this.held.get(tile)) await this.loadLineage(parentOf(tile));
  }

  private async fetch(tile: Tile, tolerance: number, patience: number, tell?: () => void): Promise<void> {
    const key = keyOf(tile);
    while (this.fetching.has(key)) await this.fetching.get(key);
    if (isCurrent(this.remote, this.held.get(tile)?.answer, tolerance)) return;
    const take = (decoded: Decoded) => { if (this.held.offer(tile, decoded)) tell?.(); };
    // After an edit a tile keeps the error that it had.
    const wish = this.wishFor(tile, Math.min(tolerance, this.held.get(tile)?.answer.tolerance ?? Infinity));
    const work = fetchAnswer(this.remote, wish, { patience, onProgress: take }).then(take).finally(() => this.fetching.delete(key));
    this.fetching.set(key, work);
    await work;
  }

  private pump(): void {
    if (this.remote.link.state !== "up") return;
    const due = [...this.view].filter(([key, { tile, tolerance }]) =>
      !this.fetching.has(key) && !isCurrent(this.remote, this.held.get(tile)?.answer, tolerance));
    const blank = due.filter(([, { tile }]) => !this.held.get(tile));
    for (const [key, { tile, tolerance }] of (blank.length > 0 ? blank : due).slice(0, Math.max(0, inFlight - this.fetching.size))) {
      const rough = Math.max(tolerance, roughness * this.remote.levels.viewError(tile.level));
      this.fetch(tile, blank.length > 0 ? rough : tolerance, 0, this.improved).catch((error: unknown) => {
        if (lacksLink(error)) return new Promise((resolve) => setTimeout(resolve, 1000));
        this.view.delete(key);
        return this.remote.report(messageOf(error));
      }).finally(() => this.pump());
    }
  }
}
