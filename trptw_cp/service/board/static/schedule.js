// The timeline, the tray and the map. The report's scripts draw the charts, and the jobs are buttons over them.
/* global data, bars, draw, drawMap */

import { $, fill, h, keyed, sentence } from "./dom.js";
import { lastNote } from "./forecast.js";
import { choose, clock, keyOf, rowsOfDay, state, trayOfDay, whereIs } from "./state.js";
import { hasBegun, isPresumed, lateness, length, stateOf } from "./states.js";

const NAMES_WIDTH = 150;
const ROW_HEIGHTS = [40, 72];
const TICK_MINUTES = [15, 30, 60, 120, 180, 360, 720];
const MOST_ZOOM = 8;
const LEAST_SLIP_MINUTES = 5;
const SIGNS = { done: "✓", under_way: "▸", on_the_way: "→", not_done: "✕" };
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

function described(row, stop, flags) {
  const planned = hasSlipped(stop) && `planned for ${clock(stop.promised, row)}`;
  const title = [stop.job, row.technician, `${clock(stop.start, row)} to ${clock(stop.end, row)}`, planned, stateOf(stop), lateness(stop), ...flags].filter(Boolean).join(", ");
  const sign = (stop.reported && SIGNS[stop.state]) || (stop.late && !hasBegun(stop) && "!");
  return { ...stretch(stop.start, stop.end), title, ariaLabel: title, ...(sign && { "data-sign": sign }) };
}

const named = (marks) => Object.keys(marks).filter((name) => marks[name]);
const hasSlipped = (stop) => stop.promised !== null && Math.abs(stop.start - stop.promised) >= state.view.minute;

function jobButton(row, stop) {
  const changed = state.view.changes?.jobs.some((change) => change.job === stop.job && change.kind !== "retimed");
  const flags = named({ locked: state.view.locked_jobs.includes(stop.job), changed });
  const kinds = ["job", stop.state, ...flags, ...named({ begun: hasBegun(stop), presumed: isPresumed(stop) && hasBegun(stop), late: stop.late })];
  const slip = hasBegun(stop) ? 0 : Math.round((stop.start - (stop.promised ?? stop.start)) / state.view.minute);
  const tag = slip >= LEAST_SLIP_MINUTES && h("i.slip", { "data-minutes": `+${slip}` });
  return thingButton(kinds.join("."), { job: stop.job, shift: row.number }, described(row, stop, flags), h("span", stop.job), tag);
}

const failedVisit = (row, stop) => h("button.failed", { job: stop.job, tabIndex: -1, ...described(row, stop, [lastNote(stop.job)]) }, h("span", stop.job));

function rowOf(row) {
  const [first, last] = state.day.range;
  const { now, minute, locked_routes } = state.view;
  const marks = named({ name: true, absent: row.absent, locked: locked_routes.includes(row.technician) }).join(".");
  const summary = row.absent ? h("small", "absent") : row.over ? h("small.amiss", `${length(row.over)} over`) : h("small", row.summary);
  const name = thingButton(marks, { shift: row.number }, { title: row.technician }, h("b", row.technician), summary, h("i.hint"));
  const off = [h("i.off", stretch(first, row.shift[0])), h("i.off", stretch(row.absent ? (now ?? first) : row.shift[1], last))];
  const over = row.over > 0 && h("i.over", stretch(row.finish - row.over * minute, row.finish));
  const past = now !== null && now > first && h("i.past", stretch(first, now));
  const track = h("div.track", off, over, past, row.failed.map((stop) => failedVisit(row, stop)), row.stops.map((stop) => jobButton(row, stop)));
  return h("div.row", { "data-shift": row.number, style: { "--route": row.colour } }, name, track);
}

const isNumbered = (job) => /\d$/.test(job);
const ruler = document.createElement("canvas").getContext("2d");

function fitNames() {
  const names = [...$("rows").querySelectorAll(".job span, .failed span")];
  ruler.font = `10px ${getComputedStyle(document.body).fontFamily}`;
  const fits = names.map(({ textContent, parentElement: { clientWidth: width, clientHeight: height } }) => {
    const small = ruler.measureText(textContent).width;
    if (small <= width - 3) return 1.2 * small <= width - 3 ? "" : "small";
    return small <= height && width >= 10 ? "upright" : width < 28 ? "unfit" : isNumbered(textContent) ? "small tail" : "small";
  });
  names.forEach((name, number) => (name.className = fits[number]));
}

// The report's scripts know a route by its position in `data.routes`.
function shareWithCharts(rows) {
  const routes = rows.map((row, number) => {
    const own = (item) => ({ ...item, route: number });
    return { ...row, number, row, spans: row.spans.map(own), bases: row.bases.map(own), detours: row.detours.map(own) };
  });
  const { charts, tray } = state.view;
  const outsourced = charts.outsourced.map((entry, number) => ({ ...entry, job: tray[number].job })).filter(({ job }) => state.day.tray.includes(job));
  Object.assign(data, { ...charts, progress: data.progress, routes, outsourced });
}

export const whyLeftOut = ({ job, has_failed, detail }) => (has_failed && lastNote(job)) || (detail && sentence(detail));

function card(entry) {
  const why = whyLeftOut(entry);
  return thingButton("waiting", { job: entry.job }, { title: why || entry.title }, h(isNumbered(entry.job) ? "b.tail" : "b", entry.job), h("span.count", entry.title), h("small", why));
}

export function drawSchedule() {
  const { view, day } = state;
  const rows = view ? rowsOfDay() : [];
  const tray = view ? trayOfDay() : [];
  fill($("rows"), rows.length ? rows.map(rowOf) : h("p.empty", view ? "Nobody has a shift on this day." : "The routes appear here as soon as there is a plan."));
  fill($("tray-jobs"), view && (tray.length ? tray.map(card) : h("p.note", view.tray.length ? "No job of this day is left out." : "Every job is on a route.")));
  $("tray-count").textContent = tray.length || "";
  $("tray-others").textContent = view?.tray.length > tray.length ? `${view.tray.length - tray.length} more on other days.` : "";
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
  choose(state.chosen?.shift === undefined && day.tray.includes(state.chosen?.job) ? state.chosen : null);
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
  fitNames();
  if (!rows.length) return Plotly.purge($("underlay"));
  const spans = data.routes.flatMap((route) => route.spans);
  const between = (activity) => {
    const own = spans.filter((span) => span.activity === activity);
    return { ...bars(activity, own, null, pixelsPerTime), y: own.map((span) => span.route + 0.5), width: activity === "drive" ? 0.14 : 0.5 };
  };
  const axis = { showticklabels: false, zeroline: false, gridcolor: data.colours.grid };
  const layout = { barmode: "overlay", xaxis: { ...axis, type: "linear", range: [first, last], tickvals: ticks }, yaxis: { visible: false, range: [rows.length, 0] } };
  draw($("underlay"), ["wait", "drive", "break", "visit"].map(between), layout, { staticPlot: true });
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
let pin = null;

// Marks where a new job will be: { at } a point of the map, or at the place of a { job }.
export function pinPlace(place) {
  pin = place;
  clearTimeout(mapTimer);
  mapTimer = setTimeout(showMap, 60);
}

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
  pinPlace(pin);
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
  const route = data.routes.find((own) => own.row.number === shift && own.spans.length);
  drawMap(map, route ?? null);
  const places = [
    ...data.routes.flatMap((own) => own.spans.filter((span) => span.activity === "work").map((span) => [own.stops[span.number - 1].job, span.at])),
    ...data.outsourced.map((entry) => [entry.job, entry.at]),
  ].filter(([, at]) => at);
  const placeOf = (wanted) => places.find(([name]) => name === wanted)?.[1];
  const mark = (at, name, marker) => at && Plotly.addTraces(map, { type: "scatter", mode: "markers", name, x: [at[0]], y: [at[1]], marker, hoverinfo: "skip" });
  mark(placeOf(job), "chosen", { symbol: "circle-open", size: 28, color: data.colours.ink, line: { width: 2.5 } });
  mark(pin?.at ?? placeOf(pin?.job), "new", { symbol: "star", size: 20, color: data.colours.ink, line: { width: 1.5, color: "#fff" } });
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
