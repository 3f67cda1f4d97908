// Prints an archive's header, metadata and tiles' hashes as JSON. Usage: read_pmtiles.mjs URL Z/X/Y...
import { createHash } from "node:crypto";
import { PMTiles } from "pmtiles";

const [url, ...names] = process.argv.slice(2);
const archive = new PMTiles(url);
const tiles = {};
for (const name of names) {
  const tile = await archive.getZxy(...name.split("/").map(Number));
  tiles[name] = tile ? createHash("sha256").update(Buffer.from(tile.data)).digest("hex") : null;
}
console.log(JSON.stringify({ header: await archive.getHeader(), metadata: await archive.getMetadata(), tiles }));
