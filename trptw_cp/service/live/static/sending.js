// The phone's line to the office. A tap is kept first and sent in its turn, and leaves the queue once the day shows it.

import { forgetPage, keep, recall } from "./kept.js";

const PAUSE = 2000;
const PATIENCE = 10_000;

// `day` is { view, made }, and `state` is "current", "silent" or "gone".
export const line = { day: null, state: "current", tag: "" };
export const waiting = () => recall("waiting", []);

let onChange, timer, isBusy, isWanted;

export function connect(day, listener) {
  const kept = recall("day");
  line.day = kept?.made > day.made ? kept : day;
  keep("day", line.day);
  onChange = listener;
  addEventListener("online", exchange);
  document.addEventListener("visibilitychange", exchange);
  exchange();
}

const newId = () => Array.from(crypto.getRandomValues(new Uint8Array(12)), (byte) => byte.toString(16).padStart(2, "0")).join("");
export const report = (job, event, note = "") => queue("reports", { id: newId(), job, event, note, at: new Date().toISOString() });
export const takeBack = (id) => queue("take-back", { id });

function queue(route, body) {
  keep("waiting", [...waiting(), { number: newId(), route, body }]);
  onChange();
  exchange();
}

const ask = (route, options) => fetch(`${location.pathname}/${route}`, { ...options, signal: AbortSignal.timeout(PATIENCE) });

// A proxy or a hotspot's own page may answer with anything, so only the service's JSON counts as an answer.
async function send({ number, route, body }) {
  const answer = await ask(route, { method: "POST", body: JSON.stringify(body) });
  const { error } = await answer.json();
  if (answer.status === 422) keep("refused", [...recall("refused", []), { ...body, error }]);
  else if (!answer.ok) throw answer;
  keep("waiting", waiting().flatMap((tap) => (tap.number !== number ? tap : answer.ok ? { ...tap, isSent: true } : [])));
}

async function sendAndLook() {
  const sent = waiting();
  for (const tap of sent) if (!tap.isSent) await send(tap);
  const answer = await ask("day", { headers: { "If-None-Match": line.tag } });
  if (answer.status !== 304) {
    const view = await answer.json();
    if (!answer.ok) throw answer;
    line.day = { view, made: Math.max(Date.parse(answer.headers.get("Date")) || 0, line.day.made + 1) };
    line.tag = answer.headers.get("ETag");
    keep("day", line.day);
  }
  if (sent.length) keep("waiting", waiting().filter((tap) => !sent.some((other) => other.number === tap.number)));
}

async function exchange() {
  if ((isWanted = isBusy)) return;
  clearTimeout(timer);
  isBusy = true;
  try {
    if (!document.hidden || waiting().length) await sendAndLook().then(() => (line.state = "current"));
  } catch (trouble) {
    line.state = trouble.status === 404 ? "gone" : "silent";
  }
  if (line.state === "gone") {
    ["day", "seen"].forEach((name) => keep(name, null));
    line.tag = "";
    forgetPage(location.pathname).catch(() => {});
  }
  isBusy = false;
  timer = setTimeout(exchange, isWanted ? 0 : line.state === "gone" ? 30 * PAUSE : PAUSE);
  onChange();
}
