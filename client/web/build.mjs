// node build.mjs DECODERS.wasm OUTPUT.cc
// Makes the npm package in dist/package, and the map's files as C++ for the server to hold.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { licencesOf } from "./licences.mjs";

const [wasm, embedded] = process.argv.slice(2);
const run = (program, ...flags) => execFileSync(program, flags, { stdio: "inherit" });
const shared = { bundle: true, minify: true, format: "esm", target: "es2022", logLevel: "warning" };
const mediaTypes = { ".html": "text/html; charset=utf-8", ".css": "text/css", ".js": "text/javascript",
                     ".txt": "text/plain; charset=utf-8" };

// Returns the files that went into the bundle.
async function bundle(options) {
  const { metafile } = await build({ ...shared, ...options, metafile: true });
  return Object.values(metafile.outputs).flatMap((output) => Object.keys(output.inputs));
}

async function buildPackage() {
  fs.mkdirSync("generated", { recursive: true });
  fs.copyFileSync(wasm, "generated/decoders.wasm");
  run("protoc", "--plugin=node_modules/.bin/protoc-gen-es", "--es_out=generated", "--es_opt=target=ts",
      "-I../../proto", "terrace.proto");
  const inputs = await bundle({ entryPoints: ["src/index.ts", "src/worker.ts"], outdir: "dist/package", loader: { ".wasm": "binary" } });
  run("node_modules/.bin/tsc", "src/index.ts", "--declaration", "--emitDeclarationOnly", "--noCheck", "--target", "es2022",
      "--moduleResolution", "bundler", "--outDir", "dist/package/types");
  fs.writeFileSync("dist/package/licences.txt", licencesOf(inputs));
  return inputs;
}

async function buildMap(packageInputs) {
  const maplibreWorker = "node_modules/maplibre-gl/dist/maplibre-gl-worker.mjs";
  const inputs = await bundle({ entryPoints: { map: "map/main.ts" }, outdir: "dist/map" });
  fs.copyFileSync("map/map.html", "dist/map/map.html");
  fs.copyFileSync("dist/package/worker.js", "dist/map/worker.js");
  fs.copyFileSync(maplibreWorker, "dist/map/maplibre-worker.js");
  fs.writeFileSync("dist/map/licences.txt", licencesOf([...packageInputs, ...inputs, maplibreWorker]));
  const files = fs.readdirSync("dist/map").filter((name) => name !== "licences.txt");
  const hash = files.reduce((sum, name) => sum.update(fs.readFileSync(`dist/map/${name}`)), createHash("sha256"));
  await build({ ...shared, format: "iife", entryPoints: ["map/offline.ts"], outdir: "dist/map",
                define: { FILES: JSON.stringify(files), BUILD: JSON.stringify(hash.digest("hex")) } });
}

function stringView(bytes) {
  const text = bytes.toString("latin1").replace(/[^ -~]|["\\?]/g, (letter) => `\\${letter.charCodeAt(0).toString(8).padStart(3, "0")}`);
  return `{"${text}", ${bytes.length}}`;
}

function embed(name) {
  const bytes = fs.readFileSync(`dist/map/${name}`);
  const digest = createHash("sha256").update(bytes).digest("hex").slice(0, 24);
  return `{"${name}", "${mediaTypes[path.extname(name)]}", ${stringView(bytes)}, ${stringView(gzipSync(bytes, { level: 9 }))}, "${digest}"},\n`;
}

fs.rmSync("dist", { recursive: true, force: true });
await buildMap(await buildPackage());
fs.writeFileSync(embedded, `#include "terrace/web/files.hpp"
static constexpr terrace::WebFile kFiles[] = {\n${fs.readdirSync("dist/map").map(embed).join("")}};
std::span<const terrace::WebFile> terrace::web::web_files() { return kFiles; }
`);
