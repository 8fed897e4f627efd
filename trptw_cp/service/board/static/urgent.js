// Booking a new job: into one of the slots that the server offers, or as soon as possible.
// The form stays as it is until its job is on the plan, or it is cancelled.

import { NEWS_SECONDS, setClock } from "./actions.js";
import { edit } from "./changing.js";
import { $, button, field, fill, h, offers, price } from "./dom.js";
import { pinPlace, reveal } from "./schedule.js";
import { choose, clock, isEditable, moment, question, report, state, whereIs } from "./state.js";

const WINDOW_HOURS = [1, 2, 4];
const MOST_WINDOWS = 50;
const DEGREES = 180 / Math.PI;

// `asked` is the version and the time for which slots are on show, and `sent` the job that awaits its place.
let draft = null;

export function urgentJob() {
  if (!isEditable()) return;
  if (!draft) open();
  choose(null);
  draft.form.elements.job.focus();
}

function open() {
  const { axes, skills } = state.view;
  const titles = { lat: "Latitude", lon: "Longitude", x: "x", y: "y" };
  const options = (values, chosen, unit = "") => values.map((value) => h("option", { value, selected: value === chosen }, value + unit));
  const [found, caution, ids] = [h("div.slots", { ariaLive: "polite" }), h("p.note"), h("datalist", { id: "job-ids" })];
  const onsubmit = (event) => (event.preventDefault(), event.submitter?.name === "asap" ? hurry() : findSlots(true));
  const form = h(
    "form",
    { id: "booking", onsubmit, oninput: changed },
    h(
      "div.fields",
      field("Job", { name: "job", required: true }),
      field("Minutes", { name: "duration", type: "number", min: 0, step: "any", value: 45, required: true }),
      h("label", "People", h("select", { name: "people" }, options([1, 2], 1))),
      axes.map((axis) => field(titles[axis], { name: axis, type: "number", step: "any" })),
      field(axes.length ? "Or at job" : "At the place of job", { name: "beside", list: "job-ids", required: !axes.length }),
    ),
    h("div.fields.wide", field("Address", { name: "Address" }), field("Phone", { name: "Phone", type: "tel" })),
    h("div.fields.wide", field("Note", { name: "Notes" }), h("label", "Slots of", h("select", { name: "hours" }, options(WINDOW_HOURS, 2, " h")))),
    ids,
    skills.length > 0 && h("p.skills", skills.map((value) => h("label.inline", h("input", { type: "checkbox", name: "skill", value }), value))),
    h("p.buttons", h("button.primary", "Find slots"), h("button", { name: "asap" }, "As soon as possible"), button("Cancel", closeUrgent)),
    caution,
  );
  draft = { form, found, caution, ids, asked: null, sent: null };
  fill($("booking-place"), h("h2", "Urgent job", axes.length > 0 && h("span.note", "Click the map for its place")), form, found);
  if (axes.length) $("map").onclick = pick;
  keepUrgent();
}

export function closeUrgent() {
  draft = $("map").onclick = null;
  fill($("booking-place"));
  pinPlace(null);
}

const standing = () => `${state.about.version} ${state.view.now}`;

// There is something else to show. The form waits behind a preview, and its slots are looked for again.
export function keepUrgent() {
  $("booking-place").hidden = !isEditable();
  if (!draft || !isEditable()) return;
  const { sent, asked, caution, ids } = draft;
  if (sent && state.view.rows.some((row) => row.stops.some(({ job, state: own }) => job === sent && own !== "cancelled"))) return closeUrgent(), reveal(whereIs(sent));
  if (sent && state.view.tray.some(({ job }) => job === sent)) return closeUrgent(), reveal({ job: sent });
  if (ids.version !== state.about.version) fill(Object.assign(ids, { version: state.about.version }), state.view.jobs.map((job) => h("option", { value: job.id })));
  fill(caution, state.view.now === null && ["The day has not begun on this board. If it has, first ", button("set the time", setClock, ".link"), "."]);
  if (asked && asked !== standing() && !state.busy) findSlots(false);
}

function changed() {
  Object.assign(draft, { asked: null, sent: null });
  fill(draft.found);
  const { beside, x, y, lat, lon } = Object.fromEntries(new FormData(draft.form));
  if (beside) pinPlace({ job: beside });
  else if (lat && lon) pinPlace({ at: [Number(lon), Math.asinh(Math.tan(lat / DEGREES)) * DEGREES] });
  else pinPlace(x && y ? { at: [Number(x), Number(y)] } : null);
}

// The map's units are x and y, or Web Mercator degrees.
function pick(event) {
  const map = $("map");
  if (event.target.closest(".modebar") || !isEditable()) return;
  const box = map.getBoundingClientRect();
  const along = ([low, high], part) => low + (high - low) * part;
  const x = along(map.layout.xaxis.range, (event.clientX - box.left) / box.width);
  const y = along(map.layout.yaxis.range, (box.bottom - event.clientY) / box.height);
  const place = { x, y, lon: ((x + 540) % 360) - 180, lat: Math.atan(Math.sinh(y / DEGREES)) * DEGREES };
  for (const axis of state.view.axes) draft.form.elements[axis].value = Number(place[axis].toFixed(5));
  draft.form.elements.beside.value = "";
  changed();
}

// Windows of that length from the day on show onwards, less what is past.
function windowsOf(hours) {
  const { days, now, minute, rows } = state.view;
  const length = 60 * hours * minute;
  const windows = [];
  for (const { range } of days.slice(days.indexOf(state.day)).filter(({ number }) => rows.some((row) => row.day === number))) {
    for (let opens = range[0]; opens < range[1] && windows.length < MOST_WINDOWS; opens += length) {
      if (opens + length > (now ?? -1)) windows.push([Math.max(opens, now ?? opens), opens + length]);
    }
  }
  return windows;
}

const complain = (text) => void fill(draft.found, h("ul.notes", h("li.fault", text))).scrollIntoView({ block: "nearest" });

function enquiry() {
  const given = new FormData(draft.form);
  const { axes, minute } = state.view;
  const beside = given.get("beside") || null;
  if (!beside && axes.some((axis) => !given.get(axis))) return complain("Give its place: click the map, type both coordinates, or name a job at the same address.");
  const job = {
    id: given.get("job").trim(),
    place: Object.fromEntries(axes.map((axis) => [axis, Number(given.get(axis))])),
    duration: given.get("duration") * minute,
    people: Number(given.get("people")),
    skills: given.getAll("skill"),
    extra: Object.fromEntries(["Address", "Phone", "Notes"].map((name) => [name, given.get(name).trim()]).filter(([, text]) => text)),
  };
  return { job, beside };
}

async function send(route, body) {
  const own = draft;
  own.sent = body.job.id;
  if (!(await edit(route, body))) own.sent = null;
  if (state.view) keepUrgent();
}

const makeRoom = (body) => send(`room?time_limit=${NEWS_SECONDS}`, body);

function hurry() {
  const asked = enquiry();
  if (asked) makeRoom({ ...asked, job: { ...asked.job, asap: true } });
}

async function findSlots(takesFocus) {
  const [own, asked] = [draft, enquiry()];
  const windows = windowsOf(Number(own.form.elements.hours.value));
  if (!asked) return;
  if (!windows.length) return complain("Every shift is over.");
  const period = ([opens, closes]) => `${moment(opens)}–${clock(closes)}`;
  const rowOf = (name) => state.view.rows.find((row) => row.technician === name);
  const describe = ({ window, technician, others, start, added_money }) => [period(window), `${[technician, ...others].join(" and ")}, starts ${clock(start, rowOf(technician))}`, price(added_money)];
  const turn = (own.turn = {});
  own.asked = standing();
  if (takesFocus) fill(own.found, h("p.note", "Looking…"));
  const slots = await question("slots", { ...asked, windows }).catch((error) => error);
  if (draft !== own || own.turn !== turn || !own.asked) return;
  if (slots instanceof Error) return slots.status === 422 ? complain(slots.message) : (fill(own.found), report(slots));
  const full = windows.filter(([opens]) => !slots.some(({ window }) => Math.abs(window[0] - opens) < 0.01));
  fill(
    own.found,
    slots.length ? [h("h3", "Slots that keep every promise"), offers(slots, describe, ({ window }) => send("book", { ...asked, windows: [window] }))] : h("p", "No slot keeps every promise."),
    full.length > 0 && [h("h3", "Make room, and see what changes"), offers(full, (window) => [period(window), "others may move or be left out"], (window) => makeRoom({ ...asked, windows: [window] }))],
  );
  if (!takesFocus) return;
  own.found.scrollIntoView({ block: "nearest" });
  own.found.querySelector("button").focus();
}
