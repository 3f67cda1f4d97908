// The C++ decoders. wasm/bridge.cpp is the other side.
import wasm from "../../generated/decoders.wasm";
import type { Dataset, Grid, Plan, Window } from "../../generated/terrace_pb.js";
import { failure } from "../errors.js";
import type { Heights, Raster } from "../types.js";

type Call = "output" | "checksum" | "hold" | "listing" | "outline" | "begin" | "feed" | "save" | "snapshot" | "restore" |
  "raster" | "heights" | "whole_cell_heights" | "top_level" | "_initialize";
type Exports = Record<Call, () => number> & { memory: WebAssembly.Memory; input(size: number): number };

const compiled = WebAssembly.compile(wasm);

export function edgesOf(window?: Window): number[] {
  return window ? [window.x0, window.y0, window.x1, window.y1].map(Number) : [0, 0, 0, 0];
}

/** All of a plan but its streams. It is stored, so its order is part of the cache's format. */
export function outlineOf(plan: Plan, grid: Grid): Float64Array {
  const { dataset, region } = plan;
  if (!dataset || !region) throw failure("Damaged", "a plan has no dataset or region; try again");
  return Float64Array.from([
    grid.geographic, grid.unitMetres, grid.originX, grid.originY, grid.columnX, grid.columnY, grid.rowX, grid.rowY,
    ...edgesOf(dataset.extent), dataset.stepExponent, dataset.lossTicks, dataset.lowestTicks, dataset.highestTicks,
    dataset.finestLevel, dataset.coarsestLevel, dataset.globalGrid, dataset.layers.length,
    ...dataset.layers.flatMap((layer) => [layer.level, ...edgesOf(layer.extent), layer.parts.length, ...layer.parts.flatMap(edgesOf)]),
    plan.via, plan.errorTicks, plan.roughVoids, plan.dataBytes, plan.level, plan.stride, plan.joined,
    ...edgesOf(region.window), ...edgesOf(region.wrapped), ...region.runs,
  ], Number);
}

/** One answer in an instance of its own, so that a failure spoils no other, and dropping it frees all. */
export class Decoder {
  private constructor(private readonly wasm: Exports) {}

  static async create(): Promise<Decoder> {
    const fail = (fault: number, at: number, length: number): never => {
      throw failure(fault, new TextDecoder().decode(new Uint8Array(exports.memory.buffer, at, length)));
    };
    // The C library names these for its last words before a trap, and for nothing else.
    const system = new Proxy({}, { get: () => () => 0 });
    const instance = await WebAssembly.instantiate(await compiled, { terrace: { fail }, wasi_snapshot_preview1: system });
    const exports = instance.exports as unknown as Exports;
    exports._initialize();
    return new Decoder(exports);
  }

  hold(saved: Uint8Array): void {
    this.call("hold", saved);
  }

  listing(): Uint8Array {
    return new Uint8Array(this.result("listing"));
  }

  /** Returns the checksum by which the answer is resumed. */
  begin(outline: Float64Array, streams: Uint8Array): number {
    this.call("outline", outline);
    this.call("begin", streams);
    return this.call("checksum") >>> 0;
  }

  feed(data: Uint8Array): void {
    this.call("feed", data);
  }

  save(): Uint8Array {
    return new Uint8Array(this.result("save"));
  }

  /** Takes up what has been fed. Returns the bound; NaN until every tile has a picture. */
  snapshot(): number {
    return this.call("snapshot");
  }

  restore(outline: Float64Array, saved: Uint8Array): void {
    this.call("outline", outline);
    this.call("restore", saved);
  }

  raster(): Pick<Raster, "heights" | "column" | "row" | "width" | "height"> {
    const numbers = new Float64Array(this.result("raster"));
    const [column, row, right, bottom] = numbers;
    return { heights: numbers.subarray(4), column, row, width: right - column, height: bottom - row };
  }

  /** At columns and rows of level 0, by turns. With `wholeCells`, a cell that has a void at a corner has no heights. */
  heights(points: Float64Array, wholeCells: boolean): Heights {
    const pairs = new Float64Array(this.result(wholeCells ? "whole_cell_heights" : "heights", points));
    return { heights: pairs.filter((_, i) => i % 2 === 0), errors: pairs.filter((_, i) => i % 2 === 1) };
  }

  /** The coarsest level at which the server gives rasters. */
  topLevelOf({ coarsestLevel, extent }: Dataset): number {
    return this.call("top_level", Float64Array.of(coarsestLevel, ...edgesOf(extent)));
  }

  private call(name: Call, input?: ArrayBufferView): number {
    if (input) {
      const at = this.wasm.input(input.byteLength) >>> 0;
      new Uint8Array(this.wasm.memory.buffer).set(new Uint8Array(input.buffer, input.byteOffset, input.byteLength), at);
    }
    return this.wasm[name]();
  }

  private result(name: Call, input?: ArrayBufferView): ArrayBuffer {
    const size = this.call(name, input) >>> 0;
    const at = this.wasm.output() >>> 0;
    return this.wasm.memory.buffer.slice(at, at + size);
  }
}
