// What the browser keeps, in IndexedDB. docs/web-package.md gives the format.
import { openDB, type DBSchema, type IDBPDatabase } from "idb";
import { messageOf } from "../errors.js";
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

interface Schema extends DBSchema {
  datasets: { key: string; value: Facts };
  answers: { key: [identity: string, place: string]; value: Held };
}

/** A browser may refuse to store anything. That is reported, and all else goes on. */
export class Cache {
  private readonly database = openDB<Schema>("terrace", 1, {
    upgrade(database) {
      database.createObjectStore("datasets");
      database.createObjectStore("answers");
    },
  });

  constructor(private readonly report: (problem: string) => void) {}

  facts(url: string): Promise<Facts | undefined> {
    return this.use((database) => database.get("datasets", url));
  }

  async keepFacts(url: string, facts: Facts): Promise<void> {
    await this.use((database) => database.put("datasets", facts, url));
  }

  async held(identity: string, place: string): Promise<Held> {
    return await this.use((database) => database.get("answers", [identity, place])) ?? {};
  }

  /** Returns whether it was stored. */
  async keep(identity: string, place: string, held: Held): Promise<boolean> {
    return await this.use((database) => database.put("answers", held, [identity, place])) !== undefined;
  }

  async forget(identity: string): Promise<void> {
    await this.use((database) => database.delete("answers", IDBKeyRange.bound([identity], [identity, []])));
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
