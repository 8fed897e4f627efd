// A technician's own day, with the four buttons.

import { $, counted, fill, h, sentence } from "../static/dom.js";
import { forgetOldLinks, keep, recall, storage } from "./kept.js";
import { connect, line, report, takeBack, waiting } from "./sending.js";

const EVENTS = { left: "On my way", started: "Started", done: "Done", not_done: "Not done" };
const STATE_AFTER = { left: "on_the_way", started: "under_way", done: "done", not_done: "not_done" };
const STATES = { ahead: "", on_the_way: "On the way", under_way: "Under way", done: "Done", not_done: "Not done" };
const NEXT = { ahead: ["left", "started", "done", "not_done"], on_the_way: ["started", "done", "not_done"], under_way: ["done", "not_done"], done: [], not_done: ["left", "started", "done"] };
const FILES = ["phone.css", "phone.js", "kept.js", "sending.js", "../static/dom.js"];

let chosenDay = null;
const drawn = new Map();

const jobsOf = (view) => view.days.flatMap((day) => day.steps.filter((step) => "job" in step).map((step) => ({ ...step, day: view.days.length > 1 ? `${day.name} ` : "" })));
const hour = (instant) => new Date(instant).toLocaleTimeString("en-GB", { hour: "2-digit", minute: "2-digit" });
const press = (text, key, onclick, more = {}) => h("button", { type: "button", onclick, "data-key": key, ...more }, text);

// The job as it will be once the office has heard every tap.
function withTaps(step) {
  const takenBack = waiting().filter((tap) => tap.route === "take-back").map((tap) => tap.body.id);
  const taps = waiting().filter((tap) => tap.body.job === step.job && !step.reports.some((own) => own.id === tap.body.id));
  const all = [...step.reports, ...taps.map(({ body, isSent }) => ({ ...body, when: hour(body.at), isWaiting: !isSent }))];
  const reports = all.filter((own) => !takenBack.includes(own.id));
  const isTouched = taps.length > 0 || reports.length < all.length;
  return { ...step, reports, state: isTouched ? (STATE_AFTER[reports.at(-1)?.event] ?? "ahead") : step.state };
}

function tap(step, event) {
  if (event !== "not_done") return report(step.job, event);
  $("why-job").textContent = step.title;
  $("note").value = $("why").returnValue = "";
  $("why").onclose = () => $("why").returnValue && report(step.job, event, $("note").value.toWellFormed?.() ?? $("note").value);
  $("why").showModal();
}

// The buttons never move, so that a second tap of a gloved thumb lands on the same one.
function card(step) {
  const last = step.reports.at(-1);
  const button = ([event, text]) => press(text, `${event} ${step.job}`, () => tap(step, event), { disabled: !NEXT[step.state].includes(event), className: event === NEXT[step.state][0] && step.state !== "not_done" ? "primary" : "" });
  const told = (own) => h("p.told", h("span", `${EVENTS[own.event]} ${own.when}`, own.isWaiting && h("i", " · not sent yet"), own.note && h("q", { dir: "auto" }, own.note)), own === last && press("Take back", `back ${step.job}`, () => takeBack(own.id)));
  const call = ([number, href]) => h("a", { href }, step.calls.length > 1 ? `Call ${number}` : "Call");
  return h(
    `li.job.${step.state}`,
    h("div.top", h("b.when", step.when), h(`span.state.${step.is_cancelled ? "not_done" : step.state}`, step.is_cancelled ? "Cancelled" : STATES[step.state])),
    h("h2", { dir: "auto" }, step.title),
    step.address && h("p.address", { dir: "auto" }, step.address),
    h("p.facts", step.facts.map((fact) => h("span", fact))),
    step.notes.length > 0 && h("dl", step.notes.map(([name, value]) => h("div", h("dt", name), " ", h("dd", { dir: "auto" }, value)))),
    h("div.actions.links", step.directions && h("a", { href: step.directions, target: "_blank", rel: "noreferrer" }, "Navigate"), step.calls.map(call)),
    h("div.actions", Object.entries(EVENTS).map(button)),
    step.delay && h("p.delay", step.delay),
    step.reports.map(told),
  );
}

// How the route differs from the one that was last acknowledged.
function changes(view) {
  const now = jobsOf(view).filter((step) => !step.is_cancelled).map(({ job, title, day, when, state }) => ({ job, title, when: day + when.split("–")[0], state }));
  if (!recall("seen") && view.is_planned) keep("seen", now);
  const seen = recall("seen", now);
  const was = (own) => seen.find((other) => other.job === own.job);
  const lines = [
    ...now.filter((own) => !was(own)).map((own) => `New: ${own.title} at ${own.when}`),
    ...seen.filter((own) => own.state !== "done" && !now.some((other) => other.job === own.job)).map((own) => `${jobsOf(view).some(({ job }) => job === own.job) ? "Cancelled, please stop" : "No longer yours"}: ${own.title}`),
    ...now.filter((own) => was(own) && was(own).when !== own.when && ["ahead", "on_the_way", "not_done"].includes(own.state)).map((own) => `${own.title} is now at ${own.when}`),
  ];
  if (!lines.length && view.is_planned && JSON.stringify(seen) !== JSON.stringify(now)) keep("seen", now);
  return { lines, now };
}

function notice(kind, title, lines, onSeen) {
  const seen = () => (onSeen(), draw());
  return h(`div.banner.${kind}`, h("div", h("b", title), h("ul", lines.map((text) => h("li", { dir: "auto" }, text)))), onSeen && press("OK", title, seen));
}

// Only what has changed is drawn again, so that a tap is never lost to a button that is being replaced.
function update(id, content, build) {
  if (drawn.get(id) === JSON.stringify(content)) return;
  drawn.set(id, JSON.stringify(content));
  fill($(id), build(content));
}

function drawGone() {
  const unsent = waiting().filter((own) => own.route === "reports" && !own.isSent).map(({ body }) => `${body.job}: ${EVENTS[body.event]} ${hour(body.at)} ${body.note}`);
  for (const id of ["name", "date", "days", "signal"]) update(id, "", () => []);
  update("notices", unsent, () => unsent.length > 0 && notice("refused", "Not sent. Please tell the office:", unsent));
  update("steps", "gone", () => h("p.nothing", "This link does not work any more. Ask the office for a new one."));
}

function signal() {
  const count = waiting().filter((own) => !own.isSent).length;
  if (line.state === "current") return "";
  if (!count) return "No signal. This is your day as it last stood.";
  return `No signal. ${counted(count, "report")} ${storage.works ? "kept on this phone, to be sent later" : "will be sent later, if you keep this page open"}.`;
}

function draw() {
  if (line.state === "gone") return drawGone();
  const { view } = line.day;
  const isOpen = (day) => day.steps.some((step) => "job" in step && !["done", "not_done"].includes(step.state));
  const day = view.days.find((own) => own.number === (chosenDay ?? view.today)) ?? view.days.find((own) => own.number >= view.today && isOpen(own)) ?? view.days.at(-1);
  const [{ lines, now }, refused] = [changes(view), recall("refused", [])];
  chosenDay = day.number;
  update("name", view.technician, (name) => name);
  update("date", day.title, (title) => title);
  update("days", [view.days.map((own) => own.name), day.number], () => view.days.length > 1 && view.days.map((own) => press(own.name, own.name, () => ((chosenDay = own.number), draw()), { "aria-pressed": own === day })));
  update("signal", signal(), (text) => text);
  update("notices", [lines, now, refused], () => [
    lines.length > 0 && notice("changed", "Your route has changed", lines, () => keep("seen", now)),
    refused.length > 0 && notice("refused", "The office could not take this", refused.map((own) => sentence(own.error.replace(/^field "\w+": /, ""))), () => keep("refused", null)),
  ]);
  update("steps", [day.steps.map((step) => ("job" in step ? withTaps(step) : step)), view.off_route.map(withTaps), view.is_planned], ([steps, others]) => [
    steps.length ? h("ol", steps.map((step) => ("job" in step ? card(step) : h(`li.${step.title.toLowerCase()}`, h("b", step.when), ` ${step.title}`)))) : h("p.nothing", view.is_planned ? "No jobs." : "Your day is still being planned."),
    others.length > 0 && [h("h3", "No longer on your route"), h("ol", others.map(card))],
  ]);
}

connect(JSON.parse($("data").textContent), draw);
draw();
document.querySelector('#days [aria-pressed="true"]')?.scrollIntoView({ inline: "center", block: "nearest" });
if (document.querySelector(".job.done, .job.not_done")) document.querySelector(".job:not(.done, .not_done)")?.scrollIntoView({ block: "center" });
forgetOldLinks().catch(() => {});

// Browsers have service workers only over HTTPS and on localhost.
navigator.serviceWorker
  ?.register("offline.js")
  .then(() => navigator.serviceWorker.ready)
  .then(({ active }) => active.postMessage([location.href, ...FILES.map((name) => new URL(name, import.meta.url).href)]))
  .catch(() => {});
