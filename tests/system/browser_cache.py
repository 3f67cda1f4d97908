#!/usr/bin/python3 -B
"""The browser's IndexedDB cache as JSON, so that every later release can be made to open it.

Usage: tests/system/browser_cache.py   freezes the present version. Never remake one that was released.
"""
import json
import shutil
import tempfile
from pathlib import Path

from frozen import FROZEN
from programs import Server
from web_project import web_project

# Its store is the one that the caches were filled from.
RELEASE = FROZEN / "v2"
SAVED_BOX = [15.0, 46.95, 15.01, 46.96]
WINDOW = {"window": [200, 0, 80, 40], "maxError": 1}
# In the inset, and outside it.
PLACES = [[15.0046, 46.952], [15.002, 46.952]]

DATABASE = """
const done = (request) => new Promise((resolve, reject) => {
  request.onsuccess = () => resolve(request.result);
  request.onerror = () => reject(request.error);
});
const dump = async () => {
  const database = await done(indexedDB.open("terrace"));
  const stores = {};
  for (const name of database.objectStoreNames) {
    const store = database.transaction(name).objectStore(name);
    const [keys, values] = await Promise.all([store.getAllKeys(), store.getAll()].map(done));
    stores[name] = keys.map((key, i) => [key, values[i]]);
  }
  database.close();
  return JSON.stringify({ version: database.version, stores }, (_, value) => ArrayBuffer.isView(value)
    ? { array: value.constructor.name,
        base64: btoa(Array.from(new Uint8Array(value.slice().buffer), (byte) => String.fromCharCode(byte)).join("")) }
    : value);
};
const restore = async (text) => {
  const { version, stores } = JSON.parse(text, (_, value) => value?.base64 === undefined ? value
    : new window[value.array](Uint8Array.from(atob(value.base64), (letter) => letter.charCodeAt(0)).buffer));
  await done(indexedDB.deleteDatabase("terrace"));
  const opening = indexedDB.open("terrace", version);
  opening.onupgradeneeded = () => Object.entries(stores).forEach(([name, records]) => {
    const store = opening.result.createObjectStore(name);
    for (const [key, value] of records) store.put(value, key);
  });
  (await done(opening)).close();
};
"""


def freeze(scratch):
    with Server(shutil.copy(RELEASE / "store.db", scratch)) as server, web_project(scratch) as script:
        cache = json.loads(script(DATABASE + """const [url, box, request, places] = arguments;
            const dataset = await terrace.open(url);
            await dataset.save(box, 0.5);
            await dataset.fetch(request);
            await dataset.heights(places.slice(0, 1), 0);
            return dump();""", f"{server.url}/frozen", SAVED_BOX, WINDOW, PLACES))
    with (RELEASE / f"browser-cache-{cache['version']}.json").open("x") as target:
        target.write(json.dumps(cache) + "\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        freeze(Path(folder))
