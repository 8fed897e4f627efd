// Booking a new job into one of the slots that the server offers.

import { NEWS_SECONDS } from "./actions.js";
import { edit } from "./changing.js";
import { $, button, field, fill, h, offers, price } from "./dom.js";
import { reveal } from "./schedule.js";
import { choose, clock, isEditable, moment, question, report, state, whereIs } from "./state.js";

const WINDOW_HOURS = [1, 2, 4];
const MOST_WINDOWS = 50;

export function urgentJob() {
  if (!isEditable()) return;
  choose(null);
  const { axes, skills, jobs } = state.view;
  const titles = { lat: "Latitude", lon: "Longitude", x: "x", y: "y" };
  const found = h("div.slots", { ariaLive: "polite" });
  const lengths = WINDOW_HOURS.map((hours) => h("option", { value: hours, selected: hours === 2 }, `${hours} h`));
  const form = h(
    "form",
    { id: "booking", onsubmit: (event) => (event.preventDefault(), findSlots(form, found)), oninput: () => fill(found) },
    h(
      "div.fields",
      field("Job", { name: "job", required: true }),
      field("Minutes", { name: "duration", type: "number", min: 0, step: "any", value: 45, required: true }),
      h("label", "Windows of", h("select", { name: "hours" }, lengths)),
      axes.map((axis) => field(titles[axis], { name: axis, type: "number", step: "any" })),
      field(axes.length ? "Or at job" : "At the place of job", { name: "beside", list: "job-ids", required: !axes.length }),
    ),
    h("datalist", { id: "job-ids" }, jobs.map((job) => h("option", { value: job.id }))),
    skills.length > 0 && h("p.skills", skills.map((value) => h("label.inline", h("input", { type: "checkbox", name: "skill", value }), value))),
    field("Note", { name: "note" }),
    h("p.buttons", h("button.primary", "Find slots"), button("Cancel", () => choose(null))),
  );
  fill($("panel"), h("h2", "Urgent job", axes.length > 0 && h("span.note", "Click the map for its place")), form, found);
  form.elements.job.focus();
  if (axes.length) $("map").onclick = (event) => pick(event, form, found);
}

// The map's units are x and y, or Web Mercator degrees.
function pick(event, form, found) {
  const map = $("map");
  if (event.target.closest(".modebar")) return;
  const box = map.getBoundingClientRect();
  const along = ([low, high], part) => low + (high - low) * part;
  const x = along(map.layout.xaxis.range, (event.clientX - box.left) / box.width);
  const y = along(map.layout.yaxis.range, (box.bottom - event.clientY) / box.height);
  const place = { x, y, lon: ((x + 540) % 360) - 180, lat: (Math.atan(Math.sinh((y * Math.PI) / 180)) * 180) / Math.PI };
  for (const axis of state.view.axes) form.elements[axis].value = Number(place[axis].toFixed(5));
  form.elements.beside.value = "";
  fill(found);
}

// Windows of that length from the day on show onwards, less what is past.
function windowsOf(hours) {
  const { days, now, minute } = state.view;
  const length = 60 * hours * minute;
  const windows = [];
  for (const { range } of days.slice(days.indexOf(state.day))) {
    for (let opens = range[0]; opens < range[1] && windows.length < MOST_WINDOWS; opens += length) {
      if (opens + length > (now ?? -1)) windows.push([Math.max(opens, now ?? opens), opens + length]);
    }
  }
  return windows;
}

async function findSlots(form, found) {
  const given = new FormData(form);
  const { axes, minute, now } = state.view;
  const beside = given.get("beside") || null;
  const complain = (text) => fill(found, h("ul.notes", h("li.fault", text)));
  if (!beside && axes.some((axis) => !given.get(axis))) return complain("Give its place: click the map, type both coordinates, or name a job at the same address.");
  const job = {
    id: given.get("job").trim(),
    place: Object.fromEntries(axes.map((axis) => [axis, Number(given.get(axis))])),
    duration: given.get("duration") * minute,
    skills: given.getAll("skill"),
    extra: given.get("note") ? { notes: given.get("note") } : {},
  };
  const book = async ({ window }) => (await edit("book", { job, beside, windows: [window] })) && reveal(whereIs(job.id));
  const period = ([opens, closes]) => `${moment(opens)}–${clock(closes)}`;
  const describe = ({ window, technician, start, added_cost }) => [period(window), `${technician}, starts ${clock(start, state.view.rows.find((row) => row.technician === technician))}`, price(added_cost)];
  const windows = windowsOf(Number(given.get("hours")));
  fill(found, h("p.note", "Looking…"));
  try {
    const slots = windows.length ? await question("slots", { job, beside, windows }) : [];
    if (!windows.length) return complain("Every shift is over.");
    const full = windows.filter(([opens]) => !slots.some(({ window }) => window[0] === opens));
    const makeRoom = (window) => edit(`room?time_limit=${NEWS_SECONDS}`, { job, beside, windows: [window] });
    const caution = now === null && h("p.note", "The day has not started on this board. If it has, set the time above the timeline first.");
    fill(
      found,
      slots.length ? [h("h3", "Slots that keep every promise"), offers(slots, describe, book)] : h("p", "No slot keeps every promise."),
      full.length > 0 && [h("h3", "Make room, and see what changes"), offers(full, (window) => [period(window), "others may move or be left out"], makeRoom)],
      caution,
    );
    found.scrollIntoView({ block: "nearest" });
    found.querySelector("button").focus();
  } catch (error) {
    error.status === 422 ? complain(error.message) : report(error);
  }
}
