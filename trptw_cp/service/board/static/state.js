// The version on show, and what is chosen in it.

import { dayNumber, hourOf, momentOf, timeAt } from "./clock.js";
import { $, warn } from "./dom.js";
import { call, insist } from "./server.js";

export const randomName = () => crypto.getRandomValues(new Uint32Array(4)).join("-");
// The service has no accounts, so a dispatcher is known by their tab.
export const AUTHOR = sessionStorage.getItem("author") ?? randomName();
sessionStorage.setItem("author", AUTHOR);

// `id` and `preview` are what the address names. `about` is the service's last answer for them, and `view` its plan.
// `chosen` is { job, shift } for a job, with no shift in the tray, and { shift } for a technician.
export const state = { id: null, preview: null, about: null, view: null, progress: null, jobs: new Map(), day: null, chosen: null, follows: false, busy: false, loads: 0, loading: false };

// "version" is told when there is something else to show, with `isNews` if this board did not ask for it.
// "choice" is told when the chosen thing or the day changes, and "progress" whenever the service has been heard.
export const tell = (news, detail) => dispatchEvent(new CustomEvent(news, { detail }));
export const say = (text) => ($("status").textContent = text);
export const isSolving = () => ["queued", "solving"].includes(state.about.state);
export const isPreview = () => state.about.version !== state.about.current;
export const isOvertaken = () => isPreview() && (state.about.parent !== state.about.current || Boolean(state.about.view?.overruled));
export const isEditable = () => state.about?.state === "done" && !isPreview();
export const rowsOfDay = () => state.view.rows.filter((row) => row.day === state.day.number);
export const trayOfDay = () => state.view.tray.filter(({ job }) => state.day.tray.includes(job)).sort((one, other) => other.has_failed - one.has_failed);
export const keyOf = ({ job, shift }) => JSON.stringify([job ?? null, shift ?? null]);

// With a row, times are on its technician's wall clock.
export const clock = (time, row) => hourOf(state.view.dial, time, row?.zone);
export const moment = (time, row) => momentOf(state.view.dial, time, row?.zone);

// The day on show at that time. The small hours belong to the day before while its shifts are still running.
export function dayOf(time) {
  const { days, dial } = state.view;
  const running = days.findLast(({ range }) => range[0] <= time && time < range[1]);
  return running ?? days.findLast(({ number }) => number <= dayNumber(dial, time)) ?? days[0];
}

// "11:30" on that day. Past midnight, it belongs to the shifts that are still running.
export function timeOf(text, { number, range }) {
  const [time, nextDay] = [0, 1].map((days) => timeAt(state.view.dial, number + days, text));
  return time < range[0] && nextDay <= range[1] ? nextDay : time;
}

export function whereIs(job, preferred) {
  const rows = state.view.rows.filter((row) => row.stops.some((stop) => stop.job === job));
  return { job, shift: (rows.find((row) => row.number === preferred) ?? rows[0])?.number };
}

export function choose(chosen) {
  state.chosen = chosen;
  if (chosen?.shift !== undefined) state.day = state.view.days.find((day) => day.number === state.view.rows[chosen.shift].day);
  else if (chosen && !state.day.tray.includes(chosen.job)) state.day = state.view.days.find((day) => day.tray.includes(chosen.job)) ?? state.day;
  tell("choice");
}

export const titleOf = ({ label, version }) => label || (version === 1 ? "First plan" : "Replanned");
export const stepInWords = (step) => (step.kind === "restore" ? `Went to version ${step.version} (${titleOf(step)})` : titleOf(step));

export function lastChange() {
  const { last, undo, redo } = state.about;
  return { undo: () => `Undid “${stepInWords(redo)}”`, redo: () => `Redid “${stepInWords(undo)}”` }[last.kind]?.() ?? stepInWords(last);
}

export function leave() {
  state.loads++;
  Object.assign(state, { id: null, preview: null, about: null, view: null, chosen: null, day: null, loading: false });
}

export function address(seen) {
  const query = new URLSearchParams({ ...(state.preview && { version: state.preview }), ...(state.follows && { follow: true }), ...(seen !== undefined && { seen }) });
  return `board/${encodeURIComponent(state.id)}?${query}`;
}

// Shows the current version, or that preview, as soon as the service answers.
export async function load(id, preview) {
  const turn = ++state.loads;
  Object.assign(state, { id, preview: preview || null, follows: Boolean(localStorage.getItem(`follows ${id}`)), loading: true });
  const stopIfOutdated = () => {
    if (turn !== state.loads) throw new DOMException("", "AbortError");
  };
  try {
    const about = await insist(address(), undefined, stopIfOutdated);
    if (turn === state.loads) await show(about, false);
  } finally {
    if (turn === state.loads) state.loading = false;
  }
}

// The switch is this browser's, for this plan. The passing of time makes no version: it goes with each question and edit.
export function followClock(follows) {
  localStorage[follows ? "setItem" : "removeItem"](`follows ${state.id}`, "yes");
  return load(state.id, state.preview);
}

export const asSeen = () => ({ version: state.about.version, ...(state.follows && { now: state.view.now }) });

// The address names the plan and any preview, so that a reload comes back to them.
export async function show(about, isNews) {
  if (state.preview && !about.preview) return load(about.id);
  const earlier = state.about;
  const view = about.view ?? (about.parent === earlier?.current || about.version === earlier?.version ? state.view : null);
  if (state.chosen?.job === undefined && view?.rows.length !== state.view?.rows.length) state.chosen = null;
  Object.assign(state, { about, view, progress: about.progress });
  history.replaceState(null, "", `#plan=${about.id}${isPreview() ? `&preview=${about.version}` : ""}`);
  if (earlier && earlier.last.turn !== about.last.turn && about.last.author !== AUTHOR) {
    say(`Somebody else changed the plan: ${lastChange()}. It is at version ${about.current}.`);
  }
  if (view) {
    view.rows.forEach((row, number) => (row.number = number));
    state.jobs = new Map(view.jobs.map((job) => [job.id, job]));
    const isSame = (day) => (day.date ?? day.number) === (state.day?.date ?? state.day?.number);
    state.day = view.days.find(isSame) ?? dayOf(view.now ?? 0) ?? { range: [0, 1], number: 0, tray: [] };
    if (state.chosen?.job !== undefined) state.chosen = state.jobs.has(state.chosen.job) ? whereIs(state.chosen.job, state.chosen.shift) : null;
  }
  tell("version", { isNews: isNews && earlier !== null });
}

export const question = (route, body) => call(`board/${state.about.id}/${route}`, { ...asSeen(), ...body });

export async function report(error) {
  if (error.name === "AbortError") return;
  if (error.status === undefined) throw error;
  warn(error.status === 401 ? "Nothing was done, because the service needs its token." : error.message);
}
