// The version on show, what is chosen in it, and the edits that lead to another.

import { $, warn } from "./dom.js";
import { call } from "./server.js";

// `chosen` is { job, shift } for a job, with no shift in the tray, and { shift } for a technician.
export const state = { about: null, view: null, jobs: new Map(), day: null, chosen: null, busy: false, undone: [] };

// "version" is told when another one is on show, and "choice" when the chosen thing or the day changes.
export const tell = (news) => dispatchEvent(new Event(news));
export const say = (text) => ($("status").textContent = text);
export const isSolving = () => ["queued", "solving"].includes(state.about.state);
export const isPreview = () => state.about.version !== state.about.current;
export const isEditable = () => state.about?.state === "done" && !isPreview();
export const rowsOfDay = () => state.view.rows.filter((row) => row.day === state.day.number);
export const keyOf = ({ job, shift }) => JSON.stringify([job ?? null, shift ?? null]);

export function clock(time) {
  const minutes = Math.round(time / state.view.minute);
  return [Math.floor(minutes / 60) % 24, minutes % 60].map((part) => String(part).padStart(2, "0")).join(":");
}

export const dayOf = (time) => state.view.days.findLast((day) => day.midnight <= time) ?? state.view.days[0];
export const moment = (time) => (state.view.days.length > 1 ? `${dayOf(time).title} ` : "") + clock(time);

// "11:30" on the day on show. Past midnight, it belongs to the shifts that are still running.
export function timeOf(text) {
  const [hours, minutes] = text.split(":").map(Number);
  const time = state.day.midnight + (60 * hours + minutes) * state.view.minute;
  const nextDay = time + 1440 * state.view.minute;
  return time < state.day.range[0] && nextDay <= state.day.range[1] ? nextDay : time;
}

export function whereIs(job, preferred) {
  const rows = state.view.rows.filter((row) => row.stops.some((stop) => stop.job === job));
  return { job, shift: (rows.find((row) => row.number === preferred) ?? rows[0])?.number };
}

export function choose(chosen) {
  state.chosen = chosen;
  if (chosen?.shift !== undefined) state.day = state.view.days.find((day) => day.number === state.view.rows[chosen.shift].day);
  tell("choice");
}

let loads = 0;

export function leave() {
  loads++;
  Object.assign(state, { about: null, view: null, chosen: null, day: null, undone: [] });
}

// The address names the plan and any preview, so that a reload comes back to them.
export async function load(id, version) {
  const turn = ++loads;
  const about = await call(`board/${encodeURIComponent(id)}${version ? `?version=${version}` : ""}`);
  if (turn !== loads) return;
  if (about.version !== about.current && about.parent !== about.current) return load(id);
  const view = about.view ?? (about.parent === state.about?.current ? state.view : null);
  if (state.chosen?.job === undefined && view?.rows.length !== state.view?.rows.length) state.chosen = null;
  Object.assign(state, { about, view });
  history.replaceState(null, "", `#plan=${id}${isPreview() ? `&preview=${about.version}` : ""}`);
  if (view) {
    view.rows.forEach((row, number) => (row.number = number));
    state.jobs = new Map(view.jobs.map((job) => [job.id, job]));
    state.day = view.days.find((day) => day.number === state.day?.number) ?? dayOf(view.now ?? 0) ?? { range: [0, 1], midnight: 0 };
    if (state.chosen?.job !== undefined) state.chosen = state.jobs.has(state.chosen.job) ? whereIs(state.chosen.job, state.chosen.shift) : null;
  }
  tell("version");
}

export const question = (route, body) => call(`board/${state.about.id}/${route}`, { version: state.about.version, ...body });

export async function report(error) {
  if (error.name === "AbortError") return;
  if (error.status === undefined) throw error;
  warn(error.message);
  if (error.status !== 409 || !state.about) return;
  const seen = state.about.current;
  await load(state.about.id).catch(() => {});
  if (state.about.current !== seen) warn("Somebody changed this plan in another tab, so your change was not made. This is the plan as it now stands.");
}

// One change at a time. `change` resolves to { version }, which is then shown.
async function changing(change) {
  if (state.busy) return false;
  document.body.ariaBusy = state.busy = true;
  warn(null);
  try {
    await load(state.about.id, (await change()).version);
    return true;
  } catch (error) {
    await report(error);
    return false;
  } finally {
    document.body.ariaBusy = state.busy = false;
  }
}

export async function edit(route, body) {
  if (!isEditable() || !(await changing(() => question(route, body)))) return false;
  if (!isPreview()) saved();
  return true;
}

function saved() {
  state.undone = [];
  say(`${state.about.label}. Saved as version ${state.about.version}.`);
  tell("history");
}

const stored = (route, body) => changing(() => call(`plans/${state.about.id}/${route}`, body));

export async function accept() {
  if (await stored("accept", { version: state.about.version })) saved();
}

export async function discard() {
  if (isSolving()) call(`plans/${state.about.id}/stop?version=${state.about.version}`, {}).catch(report);
  await changing(() => ({}));
}

export const restore = (to) => stored("undo", { version: state.about.current, to });

export async function undo() {
  const { version, label, parent } = state.about;
  if (isPreview() || isSolving() || !parent || !(await restore(parent))) return;
  state.undone.push(version);
  say(`Undone: ${label}.`);
  tell("history");
}

export async function redo() {
  if (!isEditable() || !state.undone.length || !(await restore(state.undone.at(-1)))) return;
  state.undone.pop();
  say(`Redone: ${state.about.label}.`);
  tell("history");
}

export function toggleLock({ job, shift }) {
  const [key, name] = job === undefined ? ["locked_routes", state.view.rows[shift].technician] : ["locked_jobs", job];
  return edit("lock", { key, name, locked: !state.view[key].includes(name) });
}
