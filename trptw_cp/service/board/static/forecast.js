// The day as it goes: the clock, who will be late, what the vans report, and going on to a later date.

import { NEWS_SECONDS } from "./actions.js";
import { edit } from "./changing.js";
import { $, ask, button, field, fill, h } from "./dom.js";
import { reveal } from "./schedule.js";
import { call, request } from "./server.js";
import { clock, followClock, isEditable, isPreview, load, moment, randomName, report, rowsOfDay, state, whereIs } from "./state.js";
import { EVENTS, lateness, length, stateOf } from "./states.js";

const MOST_TROUBLES = 3;

export const mend = () => edit(`mend?time_limit=${NEWS_SECONDS}`, {});
export const lastNote = (job) => state.jobs.get(job)?.reports.findLast((own) => own.event === "not_done")?.note ?? "";

$("follow").onchange = ({ target }) => followClock(target.checked).catch(report);
$("by-reports").onchange = async ({ target }) => {
  await edit("trust", { by_reports: target.checked });
  target.checked = state.view.by_reports;
};

export function showLiveTools() {
  const { view, about, follows } = state;
  $("clock").textContent = view?.now == null ? (follows ? "Not begun" : "Set the time") : `Now ${moment(view.now)}`;
  for (const id of ["clock", "follow", "by-reports", "roll"]) $(id).disabled = !isEditable();
  $("forecast").disabled = !view;
  $("follow").checked = follows;
  $("by-reports").checked = view?.by_reports;
  $("clock-note").textContent = about.is_today === false ? "This plan is not for today, so the wall clock does not move it." : "";
  const troubles = view?.troubles ?? [];
  const more = troubles.length - MOST_TROUBLES;
  $("troubles").hidden = !troubles.length;
  fill(
    $("troubles"),
    troubles.slice(0, MOST_TROUBLES).map(troubleLink),
    more > 0 && button(`and ${more} more`, showForecast, ".link"),
    !isPreview() && Object.assign(button("Propose a mend", mend, ".primary"), { title: "M", disabled: !isEditable() }),
  );
}

function troubleLink({ kind, shift, job, minutes }) {
  const words = { late: `${job}: ${length(minutes)} late`, not_done: `${job}: not done`, over: `${state.view.rows[shift].technician}: ${length(minutes)} over` };
  return button(words[kind], () => reveal(job === null ? { shift } : whereIs(job, shift)), ".link");
}

// Each visit of a row with its planned and its expected time, and the end of the shift if that is overrun.
export function visitLines(row, choose, details = () => null) {
  const line = (stop) => {
    const words = [stateOf(stop), lateness(stop), stop.state === "not_done" && lastNote(stop.job)].filter(Boolean).join(", ");
    const name = h("th", button(stop.job, () => choose(whereIs(stop.job, row.number)), ".link"), details(stop.job));
    const kind = stop.late || stop.state === "not_done" ? "tr.amiss" : "tr";
    return h(kind, name, h("td", stop.promised !== null && clock(stop.promised, row)), h("td", clock(stop.start, row)), h("td", words));
  };
  const end = row.over > 0 && h("tr.amiss", h("th", "End of shift"), h("td"), h("td", clock(row.finish, row)), h("td", `${length(row.over)} over`));
  return [[...row.stops, ...row.failed].sort((one, other) => one.start - other.start).map(line), end];
}

export const visitTable = (...bodies) => h("table.visits", h("thead", h("tr", ["Job", "Planned", "Forecast", "State"].map((title) => h("th", title)))), bodies);

const forecastBody = h("div.forecast");

function drawForecast() {
  const isAmiss = (row) => state.view.troubles.some((own) => own.shift === row.number);
  const rows = rowsOfDay().filter((row) => row.stops.length || row.failed.length).sort((one, other) => isAmiss(other) - isAmiss(one));
  const go = (thing) => ($("dialog").close(), reveal(thing));
  const group = (row) => h("tbody", h("tr.person", h("th", { colSpan: 4 }, row.technician)), visitLines(row, go));
  const at = state.view.now === null ? "The day has not begun on this board" : `At ${moment(state.view.now)}, if every route keeps its order`;
  return fill(forecastBody, h("p.note", `${at}. “Late” is past the job’s window.`), rows.length ? visitTable(rows.map(group)) : h("p", "Nobody has a job on this day."));
}

export const showForecast = () => ask(state.view.days.length > 1 ? `Forecast for ${state.day.title}` : "Forecast", drawForecast());
addEventListener("version", () => state.view && $("dialog").open && forecastBody.isConnected && drawForecast());

// A report makes no version, so it is no edit.
const reportsRoute = () => `plans/${encodeURIComponent(state.id)}/reports`;
const afterwards = (sending) => sending.then(() => load(state.id, state.preview)).catch(report);
export const takeBack = ({ id }) => afterwards(request(`${reportsRoute()}/${encodeURIComponent(id)}`, { method: "DELETE" }));

export async function reportFor(job, row, timeFields, typedTime) {
  const events = h("select", { name: "event" }, Object.entries(EVENTS).map(([value, words]) => h("option", { value, selected: value === "done" }, words)));
  const body = [h("p", `For when ${row.technician} phones in. It counts as a report from the van.`), h("label", "What happened", events), timeFields, field("Note", { name: "note", maxLength: 2000 })];
  const given = await ask(`Report on ${job}`, body, "Report");
  if (given) await afterwards(call(reportsRoute(), { id: randomName(), job, technician: row.technician, event: given.event, at: typedTime(given), note: given.note }));
}

export async function roll() {
  if (!isEditable()) return;
  const { date, by_reports } = state.view;
  if (!date) return ask("Roll to a later date", h("p", "This day has no date. Give its sheet a date column, or give “Date to plan” on the first screen, and plan it again."));
  const after = (day) => new Date(Date.parse(day) + 864e5).toISOString().slice(0, 10);
  const { days, now } = state.view;
  const today = days.findLast(({ midnight }) => midnight <= now) ?? days[0];
  const value = days.find((day) => day.number > today.number && state.view.rows.some((row) => row.day === day.number))?.date ?? after(today.date);
  const done = by_reports ? "Only jobs that were reported count as done." : "A job that was planned before then counts as done, unless it was reported not done. To count only reported jobs, first tick “Go by reports”.";
  const body = [
    h("p", "The plan then begins on that date. What was not done is carried, later visits keep their times where they can, and the links go on working."),
    h("p.note", done),
    field("First date", { name: "to", type: "date", required: true, min: after(date), value }),
  ];
  const given = await ask("Roll to a later date", body, "See what changes");
  if (given) await edit(`roll?time_limit=${NEWS_SECONDS}`, given);
}
