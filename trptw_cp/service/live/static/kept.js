// What the phone keeps for this link, through a reload and with no signal.

const PREFIX = "trptw:";
const OWN = `${PREFIX}${location.pathname}:`;
const FORTNIGHT = 14 * 24 * 3600 * 1000;
const unstored = new Map(); // where the browser refuses to store

export const storage = { works: true };

export function recall(name, otherwise = null) {
  try {
    return (unstored.has(name) ? unstored.get(name) : JSON.parse(localStorage.getItem(OWN + name))) ?? otherwise;
  } catch {
    return otherwise;
  }
}

export function keep(name, value) {
  try {
    if (value === null) localStorage.removeItem(OWN + name);
    else localStorage.setItem(OWN + name, JSON.stringify(value));
    unstored.delete(name);
  } catch {
    storage.works = false;
    unstored.set(name, value);
  }
}

// Each plan has a link of its own, so without this a phone would gather every customer that it was ever sent to.
export async function forgetOldLinks() {
  const keys = Object.keys(localStorage).filter((key) => key.startsWith(PREFIX));
  for (const key of keys.filter((key) => key.endsWith(":day") && JSON.parse(localStorage.getItem(key)).made < Date.now() - FORTNIGHT)) {
    const link = key.slice(0, -"day".length);
    if (link === OWN) continue;
    keys.filter((other) => other.startsWith(link)).forEach((other) => localStorage.removeItem(other));
    await forgetPage(link.slice(PREFIX.length, -1));
  }
}

export const forgetPage = async (path) => (await globalThis.caches?.open("trptw-phone"))?.delete(path, { ignoreSearch: true });
