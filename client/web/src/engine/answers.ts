// Fetches an answer on top of what the cache holds, over as many connections as that takes.
import type { MessageInitShape } from "@bufbuild/protobuf";
import { Via, type Plan, type QuerySchema } from "../../generated/terrace_pb.js";
import { failure, isFault, lacksLink } from "../errors.js";
import type { Answer, Held } from "./cache.js";
import { Decoder, edgesOf, outlineOf } from "./decoder.js";
import { keyOf, type Tile } from "./levels.js";
import { backOff, pause, type Remote } from "./remote.js";

type Query = MessageInitShape<typeof QuerySchema> & { $typeName?: undefined };

export interface Wish {
  place?: Query["place"];
  via: Via;
  level?: number;
  tolerance: number;
  /** The cache knows a tile by its number, because its window changes when the dataset grows. */
  tile?: Tile;
}

export interface Decoded {
  answer: Answer;
  decoder: Decoder;
}

export interface Fetching {
  /** Seconds with no progress before a lost link is a failure. */
  patience: number;
  /** The decoder is good only during the call. */
  onProgress?: (progress: Decoded) => void;
  /** Keep it for good, and fail unless the cache took it. */
  save?: boolean;
}

/** Stacked seals and patches, as Query.codecs lists them. */
const codecs = Uint8Array.of(16 * 3 + 2, 16 * 5 + 1);
const batchMilliseconds = 250;
const mostSamples = 2 ** 24;

function placeKey({ place, via, level, tile }: Wish): string {
  if (tile) return keyOf(tile);
  return JSON.stringify([via, level, place], (_, value: unknown) => typeof value === "bigint" ? Number(value) : value);
}

export function isCurrent(remote: Remote, answer: Answer | undefined, tolerance: number): answer is Answer {
  return answer !== undefined && answer.complete && Math.min(answer.tolerance, answer.maxError) <= tolerance &&
    answer.revision >= remote.dataset.revision && (answer.revision > remote.dataset.revision || answer.stamp === remote.dataset.stamp);
}

async function restored(answer: Answer): Promise<Decoded> {
  const decoder = await Decoder.create();
  decoder.restore(answer.outline, answer.streams);
  return { answer, decoder };
}

/** The best that the cache has of a wish's place, at any error. What is damaged counts as missing. */
export async function cached(remote: Remote, wish: Wish): Promise<Decoded | undefined> {
  const { whole, partial } = await remote.cache.held(remote.identity, placeKey(wish));
  const best = partial && partial.maxError < (whole?.maxError ?? Infinity) ? partial : whole;
  return best && restored(best).catch(() => undefined);
}

async function holding({ partial, whole }: Held): Promise<Decoder> {
  const decoder = await Decoder.create();
  try {
    for (const answer of [partial, whole]) if (answer) decoder.hold(answer.streams);
    return decoder;
  } catch {
    return Decoder.create();
  }
}

function checkTolerance(metres: number): void {
  if (!(metres >= 0)) throw failure("BadRequest", "the maximum error is not a number of metres; give 0 or more");
}

function queryOf(remote: Remote, { place, via, level, tolerance }: Wish, decoder: Decoder): Query {
  return { dataset: remote.name, place, via, level, quality: { case: "maxError", value: tolerance }, held: decoder.listing(),
    knownGrid: remote.dataset.identity, codecs: via === Via.GRID ? codecs : undefined };
}

/** The bytes that fetching it would bring. */
export async function costOf(remote: Remote, wish: Wish): Promise<number> {
  checkTolerance(wish.tolerance);
  const held = await remote.cache.held(remote.identity, placeKey(wish));
  if (isCurrent(remote, held.whole, wish.tolerance)) return 0;
  const planHead = 80;
  let bytes = 0;
  await remote.link.ask({ case: "query", value: { ...queryOf(remote, wish, await holding(held)), dryRun: true } }, (reply) => {
    if (reply.case === "plan") bytes = Math.ceil(1.01 * Number(reply.value.dataBytes)) + reply.value.streams.length + planHead;
    return true;
  });
  return bytes;
}

/** One plan and its data. */
class Transfer {
  received = 0;
  private begun?: { facts: Omit<Answer, "streams" | "maxError" | "complete">; checksum: number; bytes: number };
  private readonly query: Query;

  constructor(private readonly remote: Remote, private readonly wish: Wish, readonly decoder: Decoder) {
    this.query = queryOf(remote, wish, decoder);
  }

  run(arrived: () => void): Promise<void> {
    const resume = this.begun && { streamsChecksum: this.begun.checksum, dataReceived: BigInt(this.received) };
    return this.remote.link.ask({ case: "query", value: { ...this.query, resume } }, (reply) => {
      if (reply.case === "plan") {
        this.begin(reply.value);
      } else if (reply.case === "data" && this.begun) {
        this.decoder.feed(reply.value);
        this.received += reply.value.length;
      } else {
        throw failure("Damaged", "the server sent something other than an answer; try again");
      }
      if (this.received === this.begun?.bytes) return true;
      arrived();
      return false;
    });
  }

  answer(): Answer | undefined {
    return this.begun && { ...this.begun.facts, maxError: this.decoder.snapshot(), streams: this.decoder.save(),
      complete: this.received === this.begun.bytes };
  }

  private begin(plan: Plan): void {
    const { dataset } = plan;
    const grid = dataset?.grid ?? this.remote.dataset.grid;
    if (!dataset || !grid || dataset.identity !== this.query.knownGrid) {
      throw failure("NotFound", "the dataset was replaced meanwhile; ask again");
    }
    const [x0, y0, x1, y1] = edgesOf(plan.region?.window);
    const [left, , right] = edgesOf(plan.region?.wrapped);
    if (plan.via === Via.GRID && (x1 - x0 + right - left) * (y1 - y0) > mostSamples) {
      throw failure("TooLarge", `the area has over ${mostSamples} samples; narrow it, or ask for a higher level`);
    }
    const outline = outlineOf(plan, grid);
    this.begun = {
      facts: { outline, tolerance: this.wish.tolerance, level: plan.level + plan.stride, revision: Number(dataset.revision), stamp: dataset.stamp },
      checksum: this.decoder.begin(outline, plan.streams),
      bytes: Number(plan.dataBytes),
    };
  }
}

export async function fetchAnswer(remote: Remote, asked: Wish, { patience, onProgress, save }: Fetching): Promise<Decoded> {
  checkTolerance(asked.tolerance);
  const { identity } = remote;
  const key = placeKey(asked);
  if (save && !await remote.cache.markSaved(identity, key, asked.tolerance)) throw failure("TooLarge", remote.problem);
  // No rougher answer may take the place of a saved one, as a view's would after an edit.
  const wish = { ...asked, tolerance: Math.min(asked.tolerance, await remote.cache.savedWithin(identity, key)) };
  let held = await remote.cache.held(identity, key);
  const ready = isCurrent(remote, held.whole, asked.tolerance) && await restored(held.whole).catch(() => undefined);
  if (ready) return ready;

  let transfer = new Transfer(remote, wish, await holding(held));
  let nextBatch = 0;
  const publish = async (): Promise<Decoded | undefined> => {
    const started = performance.now();
    const answer = transfer.answer();
    if (!answer) return undefined;
    const decoded = { answer, decoder: transfer.decoder };
    held = answer.complete ? { whole: answer } : { whole: held.whole, partial: answer };
    const kept = remote.cache.keep(identity, key, held);
    if (!answer.complete && !isNaN(answer.maxError)) onProgress?.(decoded);
    nextBatch = started + Math.max(batchMilliseconds, 5 * (performance.now() - started));
    if (!await kept && save && answer.complete) throw failure("TooLarge", remote.problem);
    return decoded;
  };

  for (let failures = 0, progressed = performance.now(); ; ++failures) {
    const before = transfer.received;
    nextBatch = performance.now() + batchMilliseconds;
    try {
      await transfer.run(() => { if (performance.now() >= nextBatch) void publish(); });
      const decoded = await publish();
      if (decoded) return decoded;
    } catch (error) {
      if (!lacksLink(error) && !isFault(error, "Conflict")) throw error;
      await publish();
      if (transfer.received > before) [failures, progressed] = [0, performance.now()];
      if (isFault(error, "Conflict")) transfer = new Transfer(remote, wish, await holding(held));
      else if (isFault(error, "BytesSpent") || performance.now() - progressed >= 1000 * patience) throw error;
      await pause(backOff(failures));
    }
  }
}
