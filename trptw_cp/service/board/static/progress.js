// A solve under way: cost and bound closing in, and the button that stops it.
/* global data, drawProgress */

import { discard } from "./changing.js";
import { $, amount, button, fill, h } from "./dom.js";
import { call } from "./server.js";
import { isPreview, isSolving, report, state } from "./state.js";

let followed = null;

export function progressPanel() {
  if (followed?.panel[0].isConnected) return;
  fill($("details"), followed.panel);
  followed.stop.focus();
}

// Follows the version on show for as long as it is being solved.
export function follow() {
  const key = state.about && isSolving() ? `${state.about.id} ${state.about.version}` : null;
  if (followed?.key === key) return;
  followed = null;
  if (!key) return;
  const { id, version, label } = state.about;
  const stop = button("Stop and keep the best", () => call(`plans/${id}/stop?version=${version}`, {}).catch(report), ".primary");
  const [figures, chart] = [h("dl.closing"), h("div", { id: "progress" })];
  const title = h("h2", h("i.spinner"), label || "Planning");
  const panel = [title, figures, chart, h("p.buttons", stop, isPreview() && button("Discard", discard))];
  followed = { key, stop, figures, chart, panel, rows: [] };
  takeProgress();
}

function takeProgress() {
  if (!followed) return;
  const { progress } = state;
  if (progress && (progress.seconds !== followed.latest?.seconds || !followed.rows.length)) {
    if (progress.seconds < followed.rows.at(-1)?.seconds) followed.rows.length = 0; // the service has started again
    if (progress.cost || (progress.cost === 0 && !progress.note)) followed.rows.push(progress);
    followed.latest = { ...progress, heard: performance.now() };
  }
  showProgress(followed);
}

addEventListener("progress", takeProgress);

// The chart runs on between improvements.
// The stand-in penalties of the best plan are no money, and are taken off every figure.
function showProgress({ rows: told, figures, chart, latest }) {
  const { stand_ins: paid = 0 } = told.at(-1) ?? {};
  const money = (figure) => (figure === null || figure < paid ? null : figure - paid);
  const rows = told.map((row) => ({ ...row, cost: money(row.cost), lower_bound: money(row.lower_bound) }));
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
