import { gpx, kml } from "@tmcw/togeojson";
import { messageOf } from "../src/errors.js";
import type { LonLat } from "../src/types.js";

const mostBytes = 32 * 2 ** 20;

interface Shape {
  type?: string;
  coordinates?: unknown;
  geometry?: unknown;
  features?: unknown;
  geometries?: unknown;
}

function listOf(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [value];
}

function linesIn(shape: unknown): unknown[][] {
  if (!shape) return [];
  const { type, coordinates, features, geometries, geometry } = shape as Shape;
  if (type === "LineString") return [listOf(coordinates)];
  if (type === "MultiLineString") return listOf(coordinates).map(listOf);
  return listOf(features ?? geometries ?? geometry).flatMap(linesIn);
}

function placeOf(point: unknown, index: number): LonLat {
  const parts = listOf(point);
  const [lon, lat] = [0, 1].map((axis) => /\d/.test(String(parts[axis])) ? Number(parts[axis]) : NaN);
  if (Math.abs(lon) <= 360 && Math.abs(lat) <= 90) return [lon, lat];
  const fault = isNaN(lon + lat) ? "is not a longitude and a latitude; write each like 8.125"
    : "is not in degrees, longitude first; export the file in WGS 84";
  throw new Error(`point ${index + 1} of a line, ${JSON.stringify(point)?.slice(0, 60)}, ${fault}`);
}

/** The library skips a point that it cannot read, and takes "8,125" for 8. So the points are checked first. */
function checkPoints(document: Document): void {
  for (const line of document.querySelectorAll("trkseg, rte")) {
    line.querySelectorAll("trkpt, rtept").forEach((point, i) => placeOf([point.getAttribute("lon"), point.getAttribute("lat")], i));
  }
  for (const line of document.querySelectorAll("LineString > coordinates")) {
    line.textContent = line.textContent.trim().replace(/\s+/g, " ").replace(/ ?, ?/g, ",");
    line.textContent.split(" ").filter(Boolean).forEach((point, i) => placeOf(point.split(",").length > 3 ? point : point.split(","), i));
  }
  for (const line of document.querySelectorAll("Track")) {
    line.querySelectorAll("coord").forEach((point, i) => {
      point.textContent = placeOf(point.textContent.trim().split(/\s+/), i).join(" ");
    });
  }
}

function shapeOf(text: string): unknown {
  if (!text) throw new Error("the file is empty; export it again");
  if (text.startsWith("PK")) throw new Error("the file is a KMZ or another zip; unzip it, and load the file inside");
  if (!text.startsWith("<")) {
    try {
      return JSON.parse(text);
    } catch (error) {
      throw new Error(`the file is not GPX, KML or valid GeoJSON (${messageOf(error)}); export it again`);
    }
  }
  const document = new DOMParser().parseFromString(text, "text/xml");
  if (document.querySelector("parsererror")) throw new Error("the file's XML is broken or cut short; export it again");
  checkPoints(document);
  return document.documentElement.localName === "gpx" ? gpx(document) : kml(document);
}

/** The lines of a GPX, KML or GeoJSON file, in order. */
export async function readTrack(file: File): Promise<LonLat[][]> {
  if (file.size > mostBytes) throw new Error(`the file is over ${mostBytes / 2 ** 20} MiB; split it`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
  const lines = linesIn(shapeOf(new TextDecoder(encoding).decode(bytes).trim())).map((line) => line.map(placeOf));
  if (lines.flat().length < 2) throw new Error("the file has no track, route or line; choose another");
  return lines;
}
