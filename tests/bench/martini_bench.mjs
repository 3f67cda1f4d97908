// Martini's triangles a millisecond on the tiles and at the tolerance of codec_bench.cpp.
import { readFileSync } from 'node:fs';
import Martini from '@mapbox/martini';

const file = readFileSync(process.argv[2]);
const martini = new Martini(257);
const tiles = Array.from({ length: 16 }, (_, tile) =>
  martini.createTile(Float32Array.from({ length: 257 * 257 }, (_, i) => {
    const row = 256 * (tile >> 2) + Math.floor(i / 257);
    return file.readInt16BE(2 * (row * 1201 + 256 * (tile & 3) + (i % 257)));
  })));

let best = 0;
for (let pass = 0; pass < 10; pass++) {
  const started = performance.now();
  const corners = tiles.reduce((sum, tile) => sum + tile.getMesh(5).triangles.length, 0);
  best = Math.max(best, corners / 3 / (performance.now() - started));
}
console.log(best);
