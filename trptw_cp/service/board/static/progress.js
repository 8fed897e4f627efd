// A solve under way: cost and bound closing in, and the button that stops it.
/* global data, drawProgress */

import { $, amount, button, fill, h, warn } from "./dom.js";
import { call, events } from "./server.js";
import { discard, isPreview, isSolving, load, report, state } from "./state.js";

const BEAT_MILLISECONDS = 300;
const BEATS_BETWEEN_ROUTES = 5;
const RETRY_MILLISECONDS = 2000;
let followed = null;

export function progressPanel() {
  if (followed?.panel[0].isConnected) return;
  fill($("panel"), followed.panel);
  followed.stop.focus();
}

// Follows the version on show for as long as it is being solved.
export function follow() {
  const key = state.about && isSolving() ? `${state.about.id} ${state.about.version}` : null;
  if (followed?.key === key) return;
  followed?.abort.abort();
  followed = null;
  if (!key) return;
  const { id, version, label } = state.about;
  const stop = button("Stop and keep the best", () => call(`plans/${id}/stop?version=${version}`, {}).catch(report), ".primary");
  const [figures, chart] = [h("dl.closing"), h("div", { id: "progress" })];
  const title = h("h2", h("i.spinner"), label ? "Planning the rest" : "Planning");
  const panel = [title, figures, chart, h("p.buttons", stop, isPreview() && button("Discard", discard))];
  followed = { key, id, version, stop, figures, chart, panel, rows: [], abort: new AbortController() };
  keepDrawing(followed);
  listen(followed);
}

const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

async function listen(own) {
  while (followed === own) {
    try {
      for await (const event of events(`plans/${own.id}/events?version=${own.version}`, own.abort.signal)) {
        if (own.cutOff) warn((own.cutOff = null));
        if (event.seconds < own.rows.at(-1)?.seconds) own.rows.length = 0; // the service has started again
        if (typeof event.cost === "number") own.rows.push(event);
        own.latest = { ...event, heard: performance.now() };
      }
      if (followed === own) await load(own.id, own.version);
    } catch (error) {
      if (followed !== own) return;
      if (error.status) return report(error);
      warn((own.cutOff = "The service does not answer. The search goes on as soon as it is back."));
    }
    await pause(RETRY_MILLISECONDS);
  }
}

// The chart runs on between improvements. The routes are fetched less often, and only while they lag behind.
async function keepDrawing(own) {
  for (let beat = 1; followed === own; beat++) {
    showProgress(own);
    await pause(BEAT_MILLISECONDS);
    const lags = own.rows.length && own.rows.at(-1).cost !== state.about?.view?.cost;
    if (followed === own && !state.busy && lags && beat % BEATS_BETWEEN_ROUTES === 0) await load(own.id, own.version).catch(() => {});
  }
}

function showProgress({ rows, figures, chart, latest }) {
  const { cost = null, lower_bound: bound = null } = rows.at(-1) ?? {};
  const gap = bound === null ? null : cost && Math.ceil((1e4 * (cost - bound)) / cost) / 100;
  const figure = (kind, name, value, unit = "") => h(`div.${kind}`, h("dt", name), h("dd", value === null ? "…" : amount(value) + unit));
  fill(figures, figure("cost", "Best plan", cost), figure("bound", "None costs under", bound), figure("gap", "Could save at most", gap, "%"));
  if (!rows.length) return fill(chart, h("p.note", latest?.state === "queued" ? "Waiting for a free worker." : (latest?.note || "Starting.")));
  if (!chart.isConnected) return;
  if (!chart.data) fill(chart);
  // The first plans cost far more than the rest, and run off the top.
  const reach = Math.max(cost - (bound ?? cost), cost / 20, 1);
  const range = [(bound ?? cost) - reach, cost + 2 * reach];
  const drawn = [...rows, { ...rows.at(-1), seconds: rows.at(-1).seconds + Math.round(performance.now() - latest.heard) / 1000 }];
  const column = (key) => drawn.map((row) => row[key]);
  data.progress = { seconds: column("seconds"), cost: column("cost"), bound: column("lower_bound"), range };
  drawProgress(chart);
}
