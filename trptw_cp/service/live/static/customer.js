// Keeps a customer's page current.

const PAUSE = 10_000;

async function refresh() {
  try {
    const answer = await fetch(location.pathname, { signal: AbortSignal.timeout(PAUSE) });
    const fresh = new DOMParser().parseFromString(await answer.text(), "text/html").querySelector("main.visit");
    const shown = document.querySelector("main");
    if (!fresh.isEqualNode(shown)) shown.replaceChildren(...fresh.childNodes);
    document.getElementById("stale").hidden = true;
  } catch {
    document.getElementById("stale").hidden = false;
  }
}

setInterval(() => document.hidden || refresh(), PAUSE);
document.addEventListener("visibilitychange", () => document.hidden || refresh());
