import { expose } from "comlink";
import { Via } from "../generated/terrace_pb.js";
import { cached, fetchAnswer, type Decoded, type Wish } from "./engine/answers.js";
import { metresPerTick, type Span } from "./engine/levels.js";
import { latticeToGrid, toGrid } from "./engine/placement.js";
import { Pyramid } from "./engine/pyramid.js";
import { Remote } from "./engine/remote.js";
import { heightsAt, profileOf, sightOf } from "./engine/tracks.js";
import { failure, lacksLink } from "./errors.js";
import type { Service } from "./index.js";
import type { AreaRequest, Box, Raster, Status } from "./types.js";

const noticeMilliseconds = 150;

let remote: Remote;
let pyramid: Pyramid;

function status(): Status {
  const { link, dataset, problem } = remote;
  return { link: link.state, received: link.received, sent: link.sent, revision: Number(dataset?.revision ?? 0), problem,
    ...pyramid.progress() };
}

function placeOf({ bbox, window }: AreaRequest): Wish["place"] {
  if (bbox && window) throw failure("BadRequest", "the request has both a bbox and a window; give one");
  if (bbox) return { case: "degrees", value: { west: bbox[0], south: bbox[1], east: bbox[2], north: bbox[3] } };
  if (!window) return undefined;
  if (!window.every(Number.isSafeInteger)) throw failure("BadRequest", "the window is not in whole samples; round it");
  const [column, row, width, height] = window.map(BigInt);
  return { case: "samples", value: { column, row, width, height } };
}

function rasterOf({ answer: { level, maxError, revision, complete }, decoder }: Decoded): Raster {
  return { ...decoder.raster(), level, maxError, revision, complete };
}

async function spansOf([west, south, east, north]: Box): Promise<Span[]> {
  const side = 256;
  const along = (from: number, to: number) => Float64Array.from({ length: side + 1 }, (_, i) => from + (to - from) * i / side);
  const spans = remote.levels.spansAround(latticeToGrid(await remote.fit(), along(west, west <= east ? east : east + 360), along(south, north)));
  if (spans.length === 0) throw failure("BadRequest", "the area holds little or none of the dataset; move over it, and zoom in");
  // The dataset's edge may pass between two points of the lattice.
  const rim = 1 + Math.max(...spans.flatMap(([x0, y0, x1, y1]) => [x1 - x0, y1 - y0])) / 50;
  return spans.map(([x0, y0, x1, y1]) => [x0 - rim, y0 - rim, x1 + rim, y1 + rim]);
}

const service: Service = {
  async start(url, options, listener) {
    let due = false;
    let ground = false;
    let version = "";
    const notify = (improved = false) => {
      ground ||= improved;
      if (due) return;
      due = true;
      setTimeout(() => {
        listener(status(), ground);
        due = ground = false;
      }, noticeMilliseconds);
    };
    const described = () => {
      const latest = [remote.identity, remote.dataset.revision, remote.dataset.stamp].join();
      pyramid.catchUp();
      notify(version !== "" && version !== latest);
      version = latest;
    };
    remote = new Remote(url, options, notify, described);
    pyramid = new Pyramid(remote, () => notify(true));
    await remote.open();
    described();
  },

  async info() {
    const { dataset, levels } = remote;
    const text = (bytes: Uint8Array) => new TextDecoder().decode(bytes);
    return { name: remote.name, description: text(dataset.description), attribution: text(dataset.attribution),
      verticalDatum: dataset.grid?.verticalDatum ?? "", revision: Number(dataset.revision),
      spacing: levels.spacing, finestSpacing: levels.spacing * 2 ** levels.finest,
      lowest: dataset.lowestTicks * metresPerTick, highest: dataset.highestTicks * metresPerTick };
  },

  async fetch(request, onProgress) {
    const wish: Wish = { place: placeOf(request), via: Via.GRID, level: request.level, tolerance: request.maxError };
    await remote.checked;
    const older = remote.link.state === "up" ? undefined : await cached(remote, wish);
    const suffices = older !== undefined && older.answer.maxError <= wish.tolerance;
    try {
      return rasterOf(await fetchAnswer(remote, wish,
        { patience: suffices ? 0 : request.patience ?? 120, onProgress: onProgress && ((part) => onProgress(rasterOf(part))) }));
    } catch (error) {
      if (suffices && lacksLink(error)) return rasterOf(older);
      throw error;
    }
  },

  async sourceAt([lon, lat]) {
    const points = [...toGrid(await remote.fit(), 1, () => lon, () => lat)];
    let name: string | null = null;
    if (remote.link.state !== "up" || !remote.levels.covers(points[0], points[1])) return name;
    await remote.link.ask({ case: "history", value: { dataset: remote.name, points } }, (reply) => {
      if (reply.case === "log" && reply.value.sources.length > 0) name = new TextDecoder().decode(reply.value.sources[0].name);
      return true;
    }).catch((error: unknown) => { if (!lacksLink(error)) throw error; });
    return name;
  },

  async forget() {
    await remote.cache.forget(remote.identity);
    pyramid.clear();
  },

  bounds: async () => (await remote.fit()).bbox,
  status: async () => status(),
  heights: (points, maxError) => heightsAt(remote, pyramid, points, maxError),
  profile: (track, maxError) => profileOf(remote, pyramid, track, maxError),
  sight: (request) => sightOf(remote, pyramid, request),
  sample: async (lattice) => pyramid.sample(latticeToGrid(await remote.fit(), lattice.lons, lattice.lats), lattice),
  clearView: async () => pyramid.clearView(),
  sizeOf: async (box, maxError) => pyramid.sizeOf(await spansOf(box), maxError),
  save: async (box, maxError, onProgress) => pyramid.save(await spansOf(box), maxError, onProgress),
  setByteCap: async (bytes) => remote.link.setCap(bytes),
};

expose(service);
