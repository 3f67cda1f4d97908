import { proxy, wrap } from "comlink";
import { failure } from "./errors.js";
import type { Dataset, Options, Status } from "./types.js";

export { cesiumTerrain } from "./adapters/cesium.js";
export { maplibreSource } from "./adapters/maplibre.js";
export type { Fault } from "./errors.js";
export type * from "./types.js";

type Listener = (status: Status, ground: boolean) => void;

/** What runs in the worker. */
export interface Service extends Omit<Dataset, "onChange" | "close"> {
  start(url: string, options: Options, listener: Listener): Promise<void>;
}

/** Opens `http://HOST:PORT/NAME`. A dataset that was opened before opens with no link too. */
export async function open(url: string, options: Options = {}): Promise<Dataset> {
  const worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
  const service = wrap<Service>(worker);
  const listeners: Listener[] = [];
  const broken = new Promise<never>((_, reject) => worker.addEventListener("error", () =>
    reject(failure("Unavailable", "Terrace's worker did not start; serve worker.js beside index.js"))));
  const notify: Listener = (status, ground) => listeners.forEach((listener) => listener(status, ground));
  try {
    await Promise.race([service.start(new URL(url, location.href).href, options, proxy(notify)), broken]);
  } catch (error) {
    worker.terminate();
    throw error;
  }
  return {
    info: () => service.info(),
    bounds: () => service.bounds(),
    status: () => service.status(),
    fetch: (request, onProgress) => service.fetch(request, onProgress && proxy(onProgress)),
    heights: (points, maxError) => service.heights(points, maxError),
    profile: (track, maxError) => service.profile(track, maxError),
    sight: (request) => service.sight(request),
    sourceAt: (point) => service.sourceAt(point),
    sample: (lattice) => service.sample(lattice),
    clearView: () => service.clearView(),
    sizeOf: (box, maxError) => service.sizeOf(box, maxError),
    save: (box, maxError, onProgress) => service.save(box, maxError, onProgress && proxy(onProgress)),
    setByteCap: (bytes) => service.setByteCap(bytes),
    forget: () => service.forget(),
    onChange: (listener) => void listeners.push(listener),
    close: () => worker.terminate(),
  };
}
