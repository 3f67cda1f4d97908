// The service worker. It keeps the map's page and files, so that they open with no link.
export {};

declare const FILES: string[];
declare const BUILD: string;

interface WorkerEvent extends Event {
  request: Request;
  waitUntil(work: Promise<unknown>): void;
  respondWith(response: Promise<Response>): void;
}

const prefix = `terrace-map ${new URL(".", location.href).pathname} `;
const shelf = prefix + BUILD;
const urlOf = (name: string) => new URL(name, location.href).href;
const root = new URL("../..", location.href).pathname;
const on = (type: string, handle: (event: WorkerEvent) => void) => addEventListener(type, handle as EventListener);

on("install", (event) => event.waitUntil(caches.open(shelf).then((cache) => cache.addAll(FILES.map(urlOf)))));

on("activate", (event) => event.waitUntil(caches.keys().then((names) =>
  Promise.all(names.filter((name) => name.startsWith(prefix) && name !== shelf).map((name) => caches.delete(name))))));

on("fetch", (event) => {
  const { request } = event;
  const isMap = request.mode === "navigate" && /^[^/]+\/map$/.test(new URL(request.url).pathname.slice(root.length));
  const url = isMap ? urlOf("map.html") : request.url;
  if (!FILES.map(urlOf).includes(url)) return;
  event.respondWith(caches.match(url, { cacheName: shelf, ignoreVary: true }).then((kept) => kept ?? fetch(request)));
});
