// What the browser keeps, in IndexedDB. docs/web-package.md gives the format.
import { openDB, type DBSchema, type IDBPDatabase, type IDBPTransaction, type StoreNames } from "idb";
import { Via } from "../../generated/terrace_pb.js";
import { messageOf } from "../errors.js";
import { keyOf, spanOf, tileSamples, windowOf, type Tile } from "./levels.js";
import type { Fit } from "./placement.js";

/** An answer as far as it has arrived. */
export interface Answer {
  outline: Float64Array;
  streams: Uint8Array;
  tolerance: number;
  /** NaN until every tile has a picture. */
  maxError: number;
  level: number;
  revision: number;
  stamp: number;
  complete: boolean;
}

/** The last whole answer stays until the next is whole, so that a cut takes no ground away. */
export interface Held {
  whole?: Answer;
  partial?: Answer;
}

export interface Facts {
  /** A Dataset message. */
  dataset: Uint8Array;
  /** `of` names the identity and the extent that it was made for. */
  placement?: { of: string; fit: Fit };
}

/** It is apart from its answer, so that trimming reads no ground. */
interface Usage {
  bytes: number;
  /** When it was last read or written, in milliseconds since 1970. */
  used: number;
  /** The error that it was saved within. An answer that has one is never dropped. */
  savedWithin?: number;
}

type Key = [identity: string, place: string];

interface Schema extends DBSchema {
  datasets: { key: string; value: Facts };
  answers: { key: Key; value: Held };
  usage: { key: Key; value: Usage };
}

export const defaultCacheBytes = 100e6;
/** The share of the limit that a trim leaves free, and that may be written before the next. */
const headroom = 1 / 16;

function bytesOf([, place]: Key, { whole, partial }: Held): number {
  const recordBytes = 256;
  return [whole, partial].reduce((sum, answer) => sum + (answer ? answer.outline.byteLength + answer.streams.byteLength : 0),
    recordBytes + 2 * place.length);
}

function keysOf(identity: string): IDBKeyRange {
  return IDBKeyRange.bound([identity], [identity, []]);
}

/** Version 1 knew a tile by its window, which it counted from the corner of the dataset's extent. */
function tileInVersion1(place: string, { outline }: Answer): Tile | undefined {
  const [via, level, where] = JSON.parse(place) as [Via, number | null, { case: string; value: Record<string, number> } | null];
  if (via !== Via.GRID || level === null || where?.case !== "samples") return undefined;
  const extent = spanOf([...outline.subarray(8, 12)], 0);
  const { column, row, width, height } = where.value;
  const [x0, y0] = [extent[0] + column, extent[1] + row];
  const tile = { level, x: Math.floor(x0 / 2 ** level / tileSamples), y: Math.floor(y0 / 2 ** level / tileSamples) };
  return windowOf(tile, extent).join() === [x0, y0, x0 + width - 1, y0 + height - 1].join() ? tile : undefined;
}

/** Version 1 did not record which tiles were saved, so all of its tiles count as saved. */
async function upgradeFromVersion1(upgrade: IDBPTransaction<Schema, StoreNames<Schema>[], "versionchange">): Promise<void> {
  const [answers, usage] = [upgrade.objectStore("answers"), upgrade.db.createObjectStore("usage")];
  for (const before of await answers.getAllKeys()) {
    const held = await answers.get(before) ?? {};
    const tile = held.whole && tileInVersion1(before[1], held.whole);
    const key: Key = tile ? [before[0], keyOf(tile)] : before;
    if (tile) await Promise.all([answers.delete(before), answers.put(held, key)]);
    await usage.put({ bytes: bytesOf(key, held), used: 0, savedWithin: tile && held.whole?.tolerance }, key);
  }
}

function openCache(): Promise<IDBPDatabase<Schema>> {
  return new Promise((resolve, reject) => {
    const opening = openDB<Schema>("terrace", 2, {
      upgrade(database, version, _, transaction) {
        if (version < 1) for (const store of ["datasets", "answers"] as const) database.createObjectStore(store);
        upgradeFromVersion1(transaction).catch(() => transaction.abort());
      },
      blocked: () => reject(new Error("an older page holds the cache open: close this site's other tabs, and reload")),
      // A later version's page is waiting to upgrade it.
      blocking: () => void opening.then((database) => database.close()),
    });
    opening.then(resolve, reject);
  });
}

/** A browser may refuse to store anything. That is reported, and all else goes on. */
export class Cache {
  private readonly database = openCache();
  /** Bytes since the last trim. */
  private written = Infinity;

  constructor(private readonly limit: number, private readonly report: (problem: string) => void) {}

  facts(url: string): Promise<Facts | undefined> {
    return this.use((database) => database.get("datasets", url));
  }

  async keepFacts(url: string, facts: Facts): Promise<void> {
    await this.use((database) => database.put("datasets", facts, url));
  }

  async held(identity: string, place: string): Promise<Held> {
    const held = await this.use((database) => database.get("answers", [identity, place]));
    if (held) void this.write([identity, place], () => ({}));
    return held ?? {};
  }

  /** Returns whether it was stored. */
  async keep(identity: string, place: string, held: Held): Promise<boolean> {
    const bytes = bytesOf([identity, place], held);
    const stored = await this.write([identity, place], () => ({ bytes }), held);
    this.written += bytes;
    // A full disk may have room after a trim.
    if (!stored || this.written > headroom * this.limit) await this.trim();
    return stored;
  }

  /** Returns whether it was marked. The answer itself may come later. */
  markSaved(identity: string, place: string, within: number): Promise<boolean> {
    return this.write([identity, place], ({ savedWithin = Infinity }) => ({ savedWithin: Math.min(savedWithin, within) }));
  }

  /** Infinity unless it is saved. */
  async savedWithin(identity: string, place: string): Promise<number> {
    return (await this.use((database) => database.get("usage", [identity, place])))?.savedWithin ?? Infinity;
  }

  /** Lets a trim drop the saved areas of a dataset that another has replaced, as nothing can open them. */
  async release(identity: string): Promise<void> {
    const keys = await this.use((database) => database.getAllKeys("usage", keysOf(identity)));
    await Promise.all((keys ?? []).map((key) => this.write(key, () => ({ savedWithin: undefined }))));
  }

  async forget(identity: string): Promise<void> {
    await this.use((database) => {
      const transaction = database.transaction(["answers", "usage"], "readwrite");
      return Promise.all([...(["answers", "usage"] as const).map((store) => transaction.objectStore(store).delete(keysOf(identity))),
        transaction.done]);
    });
  }

  private async write(key: Key, change: (usage: Usage) => Partial<Usage>, held?: Held): Promise<boolean> {
    return await this.use((database) => {
      const transaction = database.transaction(["answers", "usage"], "readwrite");
      const store = transaction.objectStore("usage");
      const noted = store.get(key).then((usage = { bytes: 0, used: 0 }) => store.put({ ...usage, ...change(usage), used: Date.now() }, key));
      return Promise.all([noted, held && transaction.objectStore("answers").put(held, key), transaction.done]);
    }) !== undefined;
  }

  /** Drops the answers that were used longest ago. It is one transaction, so another tab cannot save one meanwhile. */
  private async trim(): Promise<void> {
    this.written = 0;
    await this.use((database) => {
      const transaction = database.transaction(["answers", "usage"], "readwrite");
      const [answers, usage] = [transaction.objectStore("answers"), transaction.objectStore("usage")];
      const dropped = Promise.all([usage.getAllKeys(), usage.getAll()]).then(([keys, records]) => {
        const unsaved = records.map((record, i) => ({ ...record, key: keys[i] })).filter((record) => record.savedWithin === undefined);
        let room = (1 - headroom) * this.limit;
        const excess = unsaved.sort((a, b) => b.used - a.used).filter(({ bytes }) => {
          if (bytes > room) return true;
          room -= bytes;
          return false;
        });
        return Promise.all(excess.flatMap(({ key }) => [answers.delete(key), usage.delete(key)]));
      });
      return Promise.all([dropped, transaction.done]);
    });
  }

  private async use<Result>(work: (database: IDBPDatabase<Schema>) => Promise<Result>): Promise<Result | undefined> {
    try {
      return await work(await this.database);
    } catch (error) {
      this.report(`the browser keeps nothing (${messageOf(error)}); free some space, or leave private browsing`);
      return undefined;
    }
  }
}
