// The commands that ask something first.

import { edit, restore } from "./changing.js";
import { $, ask, field, fill, h, offers, sentence } from "./dom.js";
import { call, request } from "./server.js";
import { clock, dayOf, followClock, isEditable, lastChange, load, moment, report, state, timeOf, titleOf } from "./state.js";

export const NEWS_SECONDS = 3;

const menu = (title, name, entries, chosen) => h("label", title, h("select", { name }, entries.map(([value, words]) => h("option", { value, selected: value === chosen }, words))));

// A time names its own day, which is the clock's and not the one on show.
export function timeFields(title, required = false, time = state.view.now) {
  const { days } = state.view;
  const hour = field(title, { name: "hour", type: "time", required, value: time === null ? "" : clock(time) });
  return h("p.buttons", hour, days.length > 1 && menu("On", "day", days.map((day) => [day.number, day.title]), dayOf(time ?? 0).number));
}

export const typedTime = ({ hour, day }) => timeOf(hour, state.view.days.find(({ number }) => number === Number(day)) ?? state.view.days[0]);

async function replanAfter(title, body, newsOf) {
  if (!isEditable()) return;
  const shown = state.view.now;
  const given = await ask(title, [body, !state.follows && timeFields("It is now (empty before work begins)")], "See what changes");
  if (!given) return;
  const isRetimed = given.hour && (shown === null || moment(typedTime(given)) !== moment(shown));
  await edit(`replan?time_limit=${NEWS_SECONDS}`, { ...newsOf(given), ...(isRetimed && { now: typedTime(given) }) });
}

export function markAbsent({ technician, number }) {
  const { rows, days } = state.view;
  const shifts = rows.filter((row) => row.technician === technician && (row.number === number || !(row.absent || row.is_past)));
  const entries = shifts.map((row) => [row.number, days.find((day) => day.number === row.day).title]);
  const body = [h("p", "They finish any job in hand. The rest go to others, with as little upset as can be."), days.length > 1 && menu("Absent on", "shift", entries, number)];
  return replanAfter(`Mark ${technician} absent`, body, ({ shift = number }) => ({ absent: [technician], shift: Number(shift) }));
}

export const cancelJob = (job) => replanAfter(`Cancel ${job}`, h("p", "The job is taken off the day, and the gap may be used. If it is under way, it ends now."), () => ({ cancelled: [job] }));
export const optimise = () => edit("replan", {});

export async function setClock() {
  if (!isEditable()) return;
  const stops = state.follows ? " The board stops following the wall clock." : "";
  const body = [h("p", `Jobs that have started by then, or to which someone has set out, stay as they are. Nothing new is put before it.${stops}`), timeFields("It is now", true)];
  const given = await ask("Set the time", body, "Set");
  if (given && (await edit("clock", { now: typedTime(given) })) && state.follows) await followClock(false).catch(report);
}

export async function showVersions() {
  const { turn } = state.about.last;
  const { current, versions } = await call(`board/${state.id}/versions`);
  const parents = new Map(versions.map(({ version, parent }) => [version, parent]));
  const inForce = new Set();
  for (let version = current; version; version = parents.get(version)) inForce.add(version);
  const describe = (own) => {
    const saved = new Date(own.created).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
    const fate = own.version === current ? "current" : inForce.has(own.version) ? "" : own.preview === null ? "undone, or never accepted" : "undone";
    return [titleOf(own), `Version ${own.version}${own.parent ? `, from ${own.parent}` : ""} · ${saved}`, fate && h(own.version === current ? "span.count.proposal" : "span.count", fate)];
  };
  const go = ({ version }) => ($("dialog").close(), version === current || restore(version, turn));
  const note = h("p.note", "Choose one to go to it, on every board. None is lost, and Undo comes back.");
  ask("Versions", [note, offers(versions.filter(({ state: own }) => own === "done").reverse(), describe, go)]);
}

// The service hands out only the current version, so a board that is behind catches up and says so.
export function showDownloads() {
  let { id, version } = state.about;
  const today = new Date(Date.now() - 6e4 * new Date().getTimezoneOffset()).toISOString().slice(0, 10);
  const date = state.view.date ? null : field("The day's date, for the calendars", { type: "date", value: today });
  const notes = h("ul.notes", { ariaLive: "polite" });
  const catchUp = async (name) => {
    await load(id);
    version = state.about.version;
    if (notes.isConnected) $("dialog-title").textContent = `Download version ${version}`;
    return `${name} was not downloaded, because the plan has changed: ${lastChange()}. Choose it again for version ${version}.`;
  };
  const save = async ([name]) => {
    fill(notes, h("li", `Writing ${name}…`));
    try {
      const query = new URLSearchParams({ version, ...(date?.lastChild.value && { date: date.lastChild.value }) });
      const answer = await request(`board/${id}/files/${name}?${query}`);
      const link = h("a", { href: URL.createObjectURL(await answer.blob()), download: name });
      link.click();
      setTimeout(URL.revokeObjectURL, 60_000, link.href);
      fill(notes, JSON.parse(answer.headers.get("X-Warnings")).map((text) => h("li", sentence(text))));
    } catch (error) {
      const cause = error.status === undefined ? `${name} was cut off. Try again.` : error.message;
      fill(notes, h("li.fault", error.status === 409 ? await catchUp(name).catch(() => cause) : cause));
    }
    notes.scrollIntoView({ block: "nearest" });
  };
  ask(`Download version ${version}`, [h("div.two", offers(Object.entries(state.view.outputs), (entry) => entry, save)), date, notes]);
}

export function showKeys() {
  const keys = [
    ["Arrows", "Go from job to job, and to the names"],
    ["Space", "Pick up the job. Arrows carry it, Enter drops it, Escape puts it back"],
    ["Page Up, Down", "The day before or after, also while carrying"],
    ["Enter", "Go to the details. Escape comes back"],
    ["L", "Lock or unlock the job, or the route"],
    ["Delete", "Leave the job out"],
    ["A", "Mark the technician absent"],
    ["N", "Book an urgent job"],
    ["O", "Optimise all that is not locked"],
    ["F", "Show the forecast"],
    ["M", "Propose a mend"],
    ["/", "Find a job. Enter goes to the next match"],
    ["+ and −", "Zoom the timeline"],
    ["Ctrl+Z", "Undo. With Shift, redo"],
  ];
  ask("Keys", h("dl.facts", keys.map(([key, meaning]) => [h("dt", h("kbd", key)), h("dd", meaning)])));
}
