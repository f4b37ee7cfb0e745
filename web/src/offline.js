// Keeps a copy of every file, so that after one visit the site needs no network. A new version is
// fetched whole, and takes over once the tabs that run the old one are closed.

const FAMILY = `squitterbench ${registration.scope} `;
const CACHE = `${FAMILY}{{ digest }}`;
const FILES = {{ files | tojson }};

async function keepAll() {
  const cache = await caches.open(CACHE);
  await cache.addAll(FILES.map((file) => new Request(file, { cache: "no-cache" })));
}

async function dropOthers() {
  const others = (await caches.keys()).filter((name) => name.startsWith(FAMILY) && name !== CACHE);
  await Promise.all(others.map((name) => caches.delete(name)));
  await clients.claim();
}

async function respond(request) {
  const address = request.url.split(/[?#]/)[0].replace(/\/$/, "/index.html");
  return (await caches.match(address, { cacheName: CACHE, ignoreVary: true })) ?? fetch(request);
}

addEventListener("install", (event) => event.waitUntil(keepAll()));
addEventListener("activate", (event) => event.waitUntil(dropOthers()));
addEventListener("fetch", (event) => event.respondWith(respond(event.request)));
