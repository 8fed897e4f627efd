// The commands that ask something first.

import { $, ask, field, fill, h, offers, sentence } from "./dom.js";
import { call, request } from "./server.js";
import { clock, dayOf, edit, isEditable, report, restore, state, timeOf } from "./state.js";

export const NEWS_SECONDS = 3;

function timeField(title, required = false) {
  const { now } = state.view;
  return field(title, { name: "now", type: "time", required, value: now === null || dayOf(now) !== state.day ? "" : clock(now) });
}

async function replanAfter(title, explanation, news) {
  if (!isEditable()) return;
  const body = [h("p", explanation), timeField("It is now (leave it empty before the day starts)")];
  const shown = body[1].lastChild.value;
  const given = await ask(title, body, "See what changes");
  if (given) await edit(`replan?time_limit=${NEWS_SECONDS}`, { ...news, now: given.now && given.now !== shown ? timeOf(given.now) : null });
}

export function markAbsent({ technician, number }) {
  const when = state.view.days.length > 1 ? ` on ${state.day.title}` : "";
  return replanAfter(`Mark ${technician} absent${when}`, "They finish the job in hand. The rest go to others, with as little upset as can be.", { absent: [technician], shift: number });
}

export const cancelJob = (job) => replanAfter(`Cancel ${job}`, "The job is taken off the day, and the gap may be used.", { cancelled: [job] });
export const optimise = () => edit("replan", {});

export async function setClock() {
  if (!isEditable()) return;
  const body = [h("p", "Jobs that have started by then, or to which someone has set out, stay as they are. Nothing new is put before it."), timeField("It is now", true)];
  const given = await ask("Set the time", body, "Set");
  if (given) await edit("clock", { now: timeOf(given.now) });
}

export async function showVersions() {
  const { current, versions } = await call(`plans/${state.about.id}/versions`);
  const describe = ({ version, label, parent }) => [label || "First plan", `Version ${version}${parent ? `, from ${parent}` : ""}`, version === current && h("span.count.proposal", "current")];
  const go = ({ version }) => ($("dialog").close(), restore(version));
  ask("Versions", [h("p.note", "Choose one to go back to it. None is lost."), offers(versions.filter(({ state: own }) => own === "done").reverse(), describe, go)]);
}

export function showDownloads() {
  const { id, version } = state.about;
  const today = new Date(Date.now() - 6e4 * new Date().getTimezoneOffset()).toISOString().slice(0, 10);
  const date = state.view.date ? null : field("The day's date, for the calendars", { type: "date", value: today });
  const notes = h("ul.notes", { ariaLive: "polite" });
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
      error.status ? fill(notes, h("li.fault", error.message)) : report(error);
    }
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
    ["/", "Find a job. Enter goes to the next match"],
    ["+ and −", "Zoom the timeline"],
    ["Ctrl+Z", "Undo. With Shift, redo"],
  ];
  ask("Keys", h("dl.facts", keys.map(([key, meaning]) => [h("dt", h("kbd", key)), h("dd", meaning)])));
}
