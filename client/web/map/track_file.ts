import { gpx, kml } from "@tmcw/togeojson";
import type { LonLat } from "../src/types.js";

const mostBytes = 32 * 2 ** 20;

interface Shape {
  type?: string;
  coordinates?: unknown;
  geometry?: Shape | null;
  features?: Shape[];
  geometries?: Shape[];
}

function linesIn(shape?: Shape | null): number[][][] {
  if (!shape) return [];
  if (shape.type === "LineString") return [shape.coordinates as number[][]];
  if (shape.type === "MultiLineString") return shape.coordinates as number[][][];
  return (shape.features ?? shape.geometries ?? [shape.geometry]).flatMap(linesIn);
}

function shapeOf(text: string): Shape {
  if (!text.startsWith("<")) return JSON.parse(text) as Shape;
  const document = new DOMParser().parseFromString(text, "text/xml");
  if (document.querySelector("parsererror")) throw new SyntaxError();
  return document.documentElement.localName === "gpx" ? gpx(document) : kml(document);
}

/** The lines of a GPX, KML or GeoJSON file, in order. */
export async function readTrack(file: File): Promise<LonLat[][]> {
  if (file.size > mostBytes) throw new Error(`the file is over ${mostBytes / 2 ** 20} MiB; split it`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
  let lines: LonLat[][];
  try {
    lines = linesIn(shapeOf(new TextDecoder(encoding).decode(bytes).trim())).map((line) => line.map(([lon, lat]) => [lon, lat]));
  } catch {
    throw new Error("the file is not whole GPX, KML or GeoJSON; export it again");
  }
  if (lines.length === 0) throw new Error("the file has no track, route or line; choose another");
  if (!lines.flat().every(([lon, lat]) => Math.abs(lon) <= 360 && Math.abs(lat) <= 90)) {
    throw new Error("the file's places are not in degrees; export it in WGS 84");
  }
  return lines;
}
