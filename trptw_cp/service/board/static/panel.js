// The panel beside the timeline: a preview's changes, the chosen job or technician, or the plan as a whole.

import { showLinks } from "../live/dialogs.js";
import { cancelJob, markAbsent, timeFields, typedTime } from "./actions.js";
import { accept, discard, edit, previewAgain, previewed, restore, toggleLock } from "./changing.js";
import { $, button, counted, fill, h, offers, price, sentence } from "./dom.js";
import { reportFor, takeBack, visitLines, visitTable } from "./forecast.js";
import { bestPlaces, carryByKeys, move } from "./moving.js";
import { progressPanel } from "./progress.js";
import { reveal, whyLeftOut } from "./schedule.js";
import { call } from "./server.js";
import { clock, isEditable, isOvertaken, isPreview, isSolving, keyOf, lastChange, moment, question, report, state, titleOf, whereIs } from "./state.js";
import { EVENTS, hasBegun, lateness, stateOf } from "./states.js";

const SETTLING_MILLISECONDS = 200; // so that walking along a row asks the server nothing
const MOST_PLACES = 4;
const OFFICE_FACTS = ["If left out", "Priority", "Excluded", "Prefers", "Only for"]; // no part of a technician's print
const KINDS = { outsourced: "left out", served: "placed", retimed: "new time" };
const REMEDIES = { none: "As things are", window: "A wider window", overtime: "Overtime", skill: "A skill", limit: "A higher limit", swap: "A swap" };

const facts = (pairs) => h("dl.facts", pairs.map(([name, value]) => [h("dt", name), h("dd", value)]));
const notes = (lines) => lines.length > 0 && h("ul.notes", lines.map((line) => h("li", sentence(line))));

export function drawPanel() {
  const { about, chosen } = state;
  if (isOvertaken()) return fill($("details"), overtaken());
  if (isSolving()) return progressPanel();
  const parts = about.state === "failed" ? failure() : isPreview() ? preview() : !chosen ? overview() : chosen.job === undefined ? technician(chosen) : job(chosen);
  fill($("details"), parts);
}

function overtaken() {
  const { parent, current, view } = state.about;
  const cause = parent === current ? `Meanwhile ${view.overruled}` : `Somebody else changed the plan meanwhile: ${lastChange()}`;
  return [
    h("h2", h("span.count.proposal", "Preview"), " ", titleOf(state.about)),
    h("ul.notes", { role: "alert" }, h("li.fault", `This has not been applied. ${cause}.`)),
    h("p.buttons", previewed() && button("Work it out again", previewAgain, ".primary"), button("Discard", discard)),
  ];
}

function failure() {
  const { error, parent } = state.about;
  const back = isPreview() ? discard : parent && (() => restore(parent));
  return [h("h2", "No plan was made"), h("ul.notes", h("li.fault", sentence(error))), back && h("p.buttons", button("Go back", back))];
}

function overview() {
  const { view, about } = state;
  const tips = ["Drag a job to another technician, or onto a name for the best time there.", "Choose a job or a name to lock it, or to mark someone absent.", "Press ? for the keys."];
  return [h("h2", view.verdict), h("p", view.proof.join(" ")), notes([...view.broken, ...about.warnings]), h("ul.tips", tips.map((tip) => h("li", tip)))];
}

function preview() {
  const { jobs, added_money, added_jobs } = state.view.changes;
  const retimed = jobs.filter((change) => change.kind === "retimed").length;
  const row = ({ job: name, kind, before, after }) => {
    const title = state.jobs.has(name) ? button(name, () => reveal(whereIs(name)), ".link") : name;
    return h("tr", h("th", title), h("td", h(`span.count.${kind}`, KINDS[kind] ?? kind)), h("td", [before, after].filter(Boolean).join(" → ")));
  };
  const tally = [jobs.length > retimed && `${counted(jobs.length - retimed, "job")} changed`, retimed && `${retimed} only at another time`];
  const served = added_jobs && `serves ${counted(Math.abs(added_jobs), "job")} ${added_jobs > 0 ? "more" : "fewer"} · `;
  return [
    h("h2", h("span.count.proposal", "Preview"), " ", state.about.label),
    h("p", added_money !== null && ["Cost ", price(added_money), " · "], served, tally.filter(Boolean).join(", ") || "no job changes"),
    h("p.buttons", button("Accept", accept, ".primary"), button("Discard", discard)),
    notes(state.about.warnings),
    h("table.changes", h("tbody", jobs.map(row))),
  ];
}

function technician(chosen) {
  const row = state.view.rows[chosen.shift];
  const lock = state.view.locked_routes.includes(row.technician) ? "Unlock route" : "Lock route";
  const actions = [
    row.absent ? button("Back at work", () => edit("back", { technician: row.technician, shift: row.number })) : [button(lock, () => toggleLock(chosen)), button("Mark absent", () => markAbsent(row))],
    button("Link", () => showLinks(state.id, { technician: row.technician }).catch(report)),
    button("Print", () => print()),
  ];
  const { days } = state.view;
  const day = days.find(({ number }) => number === row.day);
  const summary = [(day.date || days.length > 1) && day.title, row.absent && "absent", row.summary].filter(Boolean).join(" · ");
  const visits = visitTable(h("tbody", visitLines(row, reveal, (name) => facts(state.jobs.get(name).facts.filter(([title]) => !OFFICE_FACTS.includes(title))))));
  return [h("h2", row.technician, h("span.note", summary)), h("p.buttons", actions), facts(row.facts), row.stops.length + row.failed.length > 0 && visits];
}

function job(chosen) {
  const { view } = state;
  const row = view.rows[chosen.shift];
  const stop = row?.stops.find((own) => own.job === chosen.job);
  const why = view.tray.find((entry) => entry.job === chosen.job);
  const isOpen = !stop || !hasBegun(stop);
  const actions = [
    isOpen && button("Move", () => carryByKeys(chosen)),
    isOpen && row && !row.absent && button(view.locked_jobs.includes(chosen.job) ? "Unlock" : "Lock", () => toggleLock(chosen)),
    isOpen && row && button("Leave out", () => move(chosen, { shift: null })),
    (isOpen || stop.state === "under_way") && button("Cancel job", () => cancelJob(chosen.job)),
    row && stop.state !== "cancelled" && button("Report", () => reportFor(chosen.job, row, timeFields("At", true, view.now ?? stop.start), typedTime)),
    button("Link", () => showLinks(state.id, { job: chosen.job }).catch(report)),
  ];
  const own = state.jobs.get(chosen.job);
  return [
    h("h2", chosen.job, h("span.note", row ? `${row.technician}, ${moment(stop.start, row)}` : why.title)),
    why && h("p", whyLeftOut(why)),
    h("p.buttons", actions),
    why && later("What it would take", () => remedies(chosen)),
    facts([...(stop ? outlook(row, stop) : []), ...own.facts]),
    own.reports.length > 0 && h("section", h("h3", "Reports"), h("ul.reports", own.reports.map(reportLine))),
    row && isOpen && later("Promised to the customer", () => promise(chosen, row)),
    isOpen && later(row ? "Who else could do it" : "Who could do it as things are", () => places(chosen)),
  ];
}

function outlook(row, stop) {
  if (state.view.now === null) return [];
  const times = h("span", `${clock(stop.start, row)}–${clock(stop.end, row)}`, stop.late > 0 && h("span.amiss", `, ${lateness(stop)}`));
  const pairs = [["State", stateOf(stop)], ["Planned", stop.promised !== null && moment(stop.promised, row)], [stop.state === "done" && stop.reported ? "Took place" : "Forecast", times]];
  return pairs.filter(([, value]) => value);
}

function reportLine(own) {
  const row = state.view.rows.find(({ technician: name }) => name === own.technician);
  const words = `${moment(own.at, row)} ${EVENTS[own.event]}${own.technician ? `, ${own.technician}` : ""}${own.note && `: ${own.note}`}`;
  return h("li", words, h("button.link", { type: "button", onclick: () => takeBack(own), "data-key": `report ${own.id}` }, "Take back"));
}

async function promise({ job: name }, row) {
  const { window } = await call(`board/${state.id}/promise?${new URLSearchParams({ job: name })}`);
  return window ? h("p", `To arrive ${moment(window[0], row)}–${clock(window[1], row)}.`) : h("p.note", "Nothing yet.");
}

const answered = new Map();

// A section that is filled in when the server has answered. During news, its last answer stays until there is another.
function later(title, make) {
  const key = `${state.id} ${state.about.version} ${keyOf(state.chosen)}`;
  if (answered.get(title)?.key !== key) answered.set(title, { key, body: h("div", h("p.note", "Looking…")) });
  const own = answered.get(title);
  const show = async () => {
    if (own.asking || own.stamp === state.about?.stamp || !own.body.isConnected || !isEditable()) return;
    Object.assign(own, { asking: true, stamp: state.about.stamp });
    fill(own.body, await make().catch((error) => ((own.stamp = null), h("p.note", error.message))));
    own.asking = false;
    if (own.stamp) show();
  };
  setTimeout(show, SETTLING_MILLISECONDS);
  return h("section", h("h3", title), own.body);
}

async function places(chosen) {
  const verdicts = (await bestPlaces(chosen)).filter((verdict) => verdict.shift !== chosen.shift && !verdict.violations.length);
  if (!verdicts.length) return h("p.note", "Nobody on this day, without breaking a rule or a lock.");
  const cheapest = verdicts.sort((one, other) => one.added_cost - other.added_cost).slice(0, MOST_PLACES);
  const describe = ({ shift, start, added_money }) => [state.view.rows[shift].technician, `starts ${moment(start, state.view.rows[shift])}`, price(added_money)];
  return offers(cheapest, describe, ({ shift, position }) => move(chosen, { shift, position }));
}

async function remedies({ job: name }) {
  const found = await question("remedies", { job: name });
  if (!found.length) return h("p.note", "No one small change would get it served.");
  return offers(found, ({ kind, change, added_money }) => [REMEDIES[kind] ?? "", sentence(change), price(added_money)], ({ detail }) => edit("remedy", { job: name, detail }));
}
