// The service worker of the technician's page: the network if it answers, and otherwise the copy last seen.

const CACHE = "trptw-phone";
const PATIENCE = 4000;

async function fetched(request) {
  const [answer, cache] = [await fetch(request), await caches.open(CACHE)];
  if (answer.ok) await cache.put(request, answer.clone());
  else if (answer.status === 404) await cache.delete(request);
  return answer;
}

async function answerTo(request) {
  const fresh = fetched(request);
  const kept = await caches.match(request, { ignoreSearch: true, ignoreVary: true });
  if (!kept) return fresh;
  const answer = await Promise.race([fresh.catch(() => null), new Promise((resolve) => setTimeout(resolve, PATIENCE))]);
  return answer && answer.status < 500 ? answer : kept;
}

addEventListener("install", () => skipWaiting());
addEventListener("activate", (event) => event.waitUntil(clients.claim()));

// The page names its own files, which it loaded before this worker was there to see them.
addEventListener("message", (event) => event.waitUntil(Promise.allSettled(event.data.map((url) => fetched(new Request(url))))));

addEventListener("fetch", (event) => {
  if (event.request.method === "GET" && ["document", "script", "style"].includes(event.request.destination)) event.respondWith(answerTo(event.request));
});
