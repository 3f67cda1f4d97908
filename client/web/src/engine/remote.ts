// A dataset on its server: its facts, kept up to date for as long as there is a link.
import { fromBinary, toBinary } from "@bufbuild/protobuf";
import { DatasetSchema, type Dataset } from "../../generated/terrace_pb.js";
import { failure, isFault, lacksLink, messageOf } from "../errors.js";
import type { Options } from "../types.js";
import { Cache, defaultCacheBytes, type Facts } from "./cache.js";
import { Decoder } from "./decoder.js";
import { Levels } from "./levels.js";
import { Link } from "./link.js";
import type { Fit } from "./placement.js";

export function pause(milliseconds: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** Milliseconds to wait after so many tries in a row that brought nothing. */
export function backOff(failures: number): number {
  return Math.min(100 * 2 ** failures, 10_000);
}

export class Remote {
  readonly name: string;
  readonly link: Link;
  readonly cache: Cache;
  /** Settles once the server has described the dataset, or has failed to. */
  checked!: Promise<void>;
  dataset!: Dataset;
  levels!: Levels;
  problem = "";
  private readonly root: URL;
  private readonly key: string;
  private placement: Facts["placement"];
  private placing?: Promise<Fit>;
  private readonly token?: string;
  private decoder!: Decoder;

  /** `described` is called with each description: after every reconnection, and every edit. */
  constructor(address: string, options: Options, private readonly changed: () => void, private readonly described: () => void) {
    const url = new URL(address);
    url.pathname = url.pathname.replace(/\/+$/, "");
    this.name = decodeURIComponent(url.pathname.split("/").pop() ?? "");
    if (!this.name) throw failure("BadRequest", "the URL names no dataset; write it as http://HOST:PORT/NAME");
    this.root = new URL(".", url);
    this.key = url.origin + url.pathname;
    this.token = options.token ?? url.searchParams.get("token") ?? undefined;
    const { cacheBytes = defaultCacheBytes } = options;
    if (!(cacheBytes >= 0)) throw failure("BadRequest", "cacheBytes is not a number of bytes; give 0 or more");
    this.cache = new Cache(cacheBytes, (problem) => this.report(problem));
    this.link = new Link(this.root, this.token, options.byteCap ?? Infinity, changed);
  }

  get identity(): string {
    return this.dataset.identity.toString();
  }

  async open(): Promise<void> {
    this.decoder = await Decoder.create();
    const facts = await this.cache.facts(this.key);
    this.placement = facts?.placement;
    if (facts) this.take(fromBinary(DatasetSchema, facts.dataset));
    const first = new Promise<void>((resolve, reject) => void this.follow(resolve, reject, facts ? 1 : 5));
    this.checked = first.catch(() => undefined);
    if (facts) return;
    // A socket that is refused does not say why, and HTTP does.
    await first.catch(async (error: unknown) => {
      if (lacksLink(error)) await this.get("");
      throw error;
    });
  }

  report(problem: string): void {
    this.problem = problem;
    this.changed();
  }

  fit(): Promise<Fit> {
    const of = [this.identity, this.levels.finest, ...this.levels.extent].join();
    if (this.placement?.of === of) return Promise.resolve(this.placement.fit);
    return this.placing ??= this.get<Fit>("/placement.json").then(async (fit) => {
      if (fit.version !== 1) throw failure("Unsupported", "the server places datasets in a newer way; update terrace-web");
      this.placement = { of, fit };
      await this.keep();
      return fit;
    }).catch((error: unknown) => {
      // The link may go just after the dataset grew. The earlier series still places all the ground that is held.
      const [identity, finest] = this.placement?.of.split(",") ?? [];
      if (!this.placement || identity !== this.identity || !lacksLink(error)) throw error;
      return { ...this.placement.fit, error: this.placement.fit.error * 2 ** (Number(finest) - this.levels.finest) };
    }).finally(() => { this.placing = undefined; });
  }

  private async get<Reply>(route: string): Promise<Reply> {
    const url = new URL(`v1/datasets/${encodeURIComponent(this.name)}${route}`, this.root);
    if (this.token) url.searchParams.set("token", this.token);
    const reply = await fetch(url).then(async (response) => ({ status: response.status, json: await response.json() as unknown }))
      .catch(() => { throw failure("LinkLost", "the server cannot be reached; check the URL and the link"); });
    if (reply.status === 200) return reply.json as Reply;
    if (reply.status === 401) throw failure("Denied", "the server needs a valid token; ask whoever runs it for one");
    const faults = { 403: "Denied", 404: "NotFound", 503: "Unavailable" } as const;
    throw failure(faults[reply.status as keyof typeof faults] ?? "BadRequest", (reply.json as { message: string }).message);
  }

  private take(dataset: Dataset): void {
    if (this.dataset && this.dataset.identity !== dataset.identity) void this.cache.release(this.identity);
    this.dataset = dataset;
    this.levels = new Levels(dataset, this.decoder.topLevelOf(dataset));
  }

  private keep(): Promise<void> {
    return this.cache.keepFacts(this.key, { dataset: toBinary(DatasetSchema, this.dataset), placement: this.placement });
  }

  private async follow(answered: () => void, failed: (error: unknown) => void, tries: number): Promise<never> {
    let refusal = "";
    for (let failures = 1; ; ++failures) {
      try {
        await this.link.ask({ case: "describe", value: { dataset: this.name, subscribe: true } }, (reply) => {
          if (reply.case !== "catalogue" || reply.value.datasets.length === 0) return false;
          failures = 0;
          if (this.problem === refusal) this.problem = "";
          this.take(reply.value.datasets[0]);
          void this.keep().then(answered);
          this.described();
          return false;
        });
      } catch (error) {
        if (!lacksLink(error)) this.report(refusal = messageOf(error));
        if (!lacksLink(error) || failures >= tries) failed(error);
        // A refused token looks like a dead link, so HTTP is asked once in each outage.
        if (failures === 3 && this.link.state === "down") {
          this.get("").catch((reason: unknown) => { if (isFault(reason, "Denied")) this.report(refusal = messageOf(reason)); });
        }
        await pause(this.link.state === "capped" ? 1000 : backOff(failures));
      }
    }
  }
}
