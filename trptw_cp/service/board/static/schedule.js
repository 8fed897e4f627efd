// The timeline, the tray and the map. The report's scripts draw the charts, and the jobs are buttons over them.
/* global data, bars, draw, drawMap */

import { $, fill, h, keyed, sentence } from "./dom.js";
import { choose, clock, keyOf, rowsOfDay, state, whereIs } from "./state.js";

const NAMES_WIDTH = 150;
const ROW_HEIGHTS = [40, 72];
const TICK_MINUTES = [15, 30, 60, 120, 180, 360, 720];
const MOST_ZOOM = 8;
let zoom = 1;

// Where a time falls along a track, from 0 to 1.
export function share(time) {
  const [first, last] = state.day.range;
  return Math.max(0, Math.min(1, (time - first) / (last - first)));
}

const stretch = (start, end) => ({ style: { left: `${100 * share(start)}%`, width: `${100 * (share(end) - share(start))}%` } });
export const rowElement = (shift) => $("rows").querySelector(`[data-shift="${shift}"]`);
export const thingOf = (element) => element?.closest?.(".job, .name, .waiting")?.thing;
const thingButton = (kind, thing, properties, ...parts) => h(`button.${kind}`, { thing, "data-key": keyOf(thing), tabIndex: -1, ...properties }, ...parts);

function jobButton(row, stop, position) {
  const locked = state.view.locked_jobs.includes(stop.job);
  const changed = state.view.changes?.jobs.some((change) => change.job === stop.job && change.kind !== "retimed");
  const marks = { locked, begun: position < row.begun, changed };
  const flags = Object.keys(marks).filter((name) => marks[name]);
  const title = [stop.job, row.technician, `${clock(stop.start, row)} to ${clock(stop.end, row)}`, ...flags].join(", ");
  const properties = { ...stretch(stop.start, stop.end), title, ariaLabel: title };
  return thingButton(["job", ...flags].join("."), { job: stop.job, shift: row.number }, properties, h("span", stop.job));
}

function rowOf(row) {
  const [first, last] = state.day.range;
  const marks = `${row.absent ? ".absent" : ""}${state.view.locked_routes.includes(row.technician) ? ".locked" : ""}`;
  const summary = h("small", row.absent ? "absent" : row.summary);
  const name = thingButton(`name${marks}`, { shift: row.number }, { title: row.technician }, h("b", row.technician), summary, h("i.hint"));
  const off = [h("i.off", stretch(first, row.shift[0])), h("i.off", stretch(row.absent ? (state.view.now ?? first) : row.shift[1], last))];
  const past = state.view.now !== null && state.view.now > first && h("i.past", stretch(first, state.view.now));
  const track = h("div.track", off, past, row.stops.map((stop, position) => jobButton(row, stop, position)));
  return h("div.row", { "data-shift": row.number, style: { "--route": row.colour } }, name, track);
}

// The report's scripts know a route by its position in `data.routes`.
function shareWithCharts(rows) {
  const routes = rows.map((row, number) => {
    const own = (item) => ({ ...item, route: number });
    return { ...row, number, row, spans: row.spans.map(own), bases: row.bases.map(own) };
  });
  Object.assign(data, { ...state.view.charts, progress: data.progress, routes });
}

export function drawSchedule() {
  const { view, day } = state;
  const rows = view ? rowsOfDay() : [];
  fill($("rows"), view ? rows.map(rowOf) : h("p.empty", "The routes appear here as soon as there is a plan."));
  const card = ({ job, title, detail }) => thingButton("waiting", { job }, { title: sentence(detail || title) }, h("b", job), h("span.count", title), h("small", detail && sentence(detail)));
  fill($("tray-jobs"), view && (view.tray.length ? view.tray.map(card) : h("p.note", "Every job is on a route.")));
  $("tray-count").textContent = view?.tray.length || "";
  $("map-note").textContent = view?.map_note ?? "";
  const tab = (other) => h("button", { ariaPressed: other === day, day: other, "data-key": other.title, onclick: () => showDay(other) }, other.title);
  fill($("days"), view?.days.length > 1 && view.days.map(tab));
  if (!view) return [$("underlay"), $("map")].forEach(Plotly.purge), fill($("axis"));
  shareWithCharts(rows);
  drawUnderlay(rows);
  showChoice();
}

export const dayAfter = (step) => state.view.days[state.view.days.indexOf(state.day) + step];

export function showDay(day) {
  state.day = day;
  choose(state.chosen?.shift === undefined ? state.chosen : null);
}

let drawnDay = null;

function drawUnderlay(rows) {
  const [first, last] = (drawnDay = state.day).range;
  const { minute } = state.view;
  const height = Math.max(ROW_HEIGHTS[0], Math.min(ROW_HEIGHTS[1], Math.floor(($("timeline").clientHeight - 26) / rows.length)));
  $("canvas").style.cssText = `--row-height: ${height}px; --names: ${NAMES_WIDTH}px; width: calc(${NAMES_WIDTH}px + ${zoom} * (100% - ${NAMES_WIDTH}px))`;
  const pixelsPerTime = $("underlay").clientWidth / (last - first);
  const fits = (minutes) => minutes * minute * pixelsPerTime >= 56;
  const step = minute * (TICK_MINUTES.find(fits) ?? 1440 * Math.ceil(56 / (1440 * minute * pixelsPerTime)));
  const ticks = [];
  const { midnight } = state.day;
  for (let time = midnight + Math.ceil((first - midnight) / step) * step; time < last; time += step) ticks.push(time);
  fill($("axis"), h("div.track", ticks.map((time) => h("span", stretch(time, time + step), clock(time)))));
  if (!rows.length) return Plotly.purge($("underlay"));
  const spans = data.routes.flatMap((route) => route.spans);
  const between = (activity) => {
    const own = spans.filter((span) => span.activity === activity);
    return { ...bars(activity, own, null, pixelsPerTime), y: own.map((span) => span.route + 0.5), width: activity === "drive" ? 0.14 : 0.5 };
  };
  const axis = { showticklabels: false, zeroline: false, gridcolor: data.colours.grid };
  const layout = { barmode: "overlay", xaxis: { ...axis, type: "linear", range: [first, last], tickvals: ticks }, yaxis: { visible: false, range: [rows.length, 0] } };
  draw($("underlay"), ["wait", "drive", "break"].map(between), layout, { staticPlot: true });
}

export function zoomBy(factor) {
  const before = zoom;
  zoom = Math.max(1, Math.min(MOST_ZOOM, zoom * factor));
  const middle = ($("timeline").clientWidth - NAMES_WIDTH) / 2;
  const left = (($("timeline").scrollLeft + middle) * zoom) / before - middle;
  if (state.view) drawUnderlay(rowsOfDay());
  $("timeline").scrollLeft = left;
}

export function showWindows(job) {
  for (const band of document.querySelectorAll("#rows .window")) band.remove();
  const bands = () => (state.jobs.get(job)?.windows ?? []).map((window) => h("i.window", stretch(...window)));
  for (const track of $("rows").querySelectorAll(".track")) track.prepend(...bands());
}

let mapTimer;

export function showChoice() {
  if (drawnDay !== state.day) return drawSchedule();
  const key = state.chosen && keyOf(state.chosen);
  for (const group of [$("rows"), $("tray-jobs")]) {
    const things = [...group.querySelectorAll("[data-key]")];
    // The timeline and the tray are one stop each for the Tab key, and the arrows do the rest.
    const stop = things.find((thing) => thing.dataset.key === key) ?? things[0];
    for (const thing of things) Object.assign(thing, { ariaPressed: thing.dataset.key === key, tabIndex: thing === stop ? 0 : -1 });
  }
  showWindows(state.chosen?.job);
  clearTimeout(mapTimer);
  mapTimer = setTimeout(showMap, 60);
}

export function reveal(thing) {
  choose(thing);
  const element = keyed(keyOf(thing));
  element?.focus({ preventScroll: true });
  element?.scrollIntoView({ block: "nearest", inline: "nearest" });
}

function showMap() {
  if (!state.view) return;
  const map = $("map");
  const { job, shift } = state.chosen ?? {};
  const route = data.routes.find((own) => own.row.number === shift && own.stops.length);
  drawMap(map, route ?? null);
  const places = [
    ...data.routes.flatMap((own) => own.spans.filter((span) => span.activity === "work").map((span) => [own.stops[span.number - 1].job, span.at])),
    ...state.view.tray.map((entry, number) => [entry.job, data.outsourced[number].at]),
  ].filter(([, at]) => at);
  const at = places.find(([name]) => name === job)?.[1];
  const ring = { symbol: "circle-open", size: 28, color: data.colours.ink, line: { width: 2.5 } };
  if (at) Plotly.addTraces(map, { type: "scatter", mode: "markers", x: [at[0]], y: [at[1]], marker: ring, hoverinfo: "skip" });
  map.removeAllListeners("plotly_click");
  map.on("plotly_click", ({ points: [{ x, y }] }) => {
    const [name] = places.find(([, place]) => place[0] === x && place[1] === y) ?? [];
    if (name !== undefined && !map.onclick) setTimeout(reveal, 0, whereIs(name));
  });
}

export function find(text) {
  const wanted = text.trim().toLowerCase();
  const matches = (job) => [job.id, ...job.facts.map(([, value]) => value)].some((words) => words.toLowerCase().includes(wanted));
  const found = state.view?.jobs.filter(matches).map((job) => job.id) ?? [];
  for (const element of document.querySelectorAll(".job, .waiting")) element.classList.toggle("faded", !found.includes(element.thing.job));
  return found;
}
