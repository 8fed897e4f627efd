// Carrying a job, by pointer or by keys. The server judges each place that it is held over.

import { edit } from "./changing.js";
import { $, fill, h, keyed, price, sentence, warn } from "./dom.js";
import { dayAfter, reveal, rowElement, share, showDay, showWindows, thingOf } from "./schedule.js";
import { choose, isEditable, keyOf, moment, question, report, rowsOfDay, say, state, whereIs } from "./state.js";

const DRAG_PIXELS = 5;
const EDGE_PIXELS = 36;
const MOST_HINTS = 60;
const REFUSALS = { window: "too late", shift: "no time", break: "no break", skills: "may not", limits: "over limit", past: "too late", lock: "locked", absent: "absent" };
const TRAY = { shift: null };

// `target` is { shift, position }, where no position asks for the best. `verdicts` are promises, by target.
export let carried = null;
const moveTo = (thing, target) => ({ job: thing.job, source: thing.shift, ...target });
const others = (shift, job) => state.view.rows[shift].stops.filter((stop) => stop.job !== job);

let asked = null;

// The best place for a job with each technician of the day, or with those nearest to the rows in view.
export function bestPlaces(thing) {
  const key = `${state.about.stamp} ${state.about.id} ${state.day.number} ${keyOf(thing)}`;
  if (asked?.key !== key) {
    const rows = rowsOfDay();
    const inView = Math.floor((rows.length * $("timeline").scrollTop) / $("timeline").scrollHeight);
    const first = Math.max(0, Math.min(inView - MOST_HINTS / 3, rows.length - MOST_HINTS));
    const moves = rows.slice(first, first + MOST_HINTS).map((row) => moveTo(thing, { shift: row.number }));
    asked = { key, verdicts: question("verdicts", { moves }) };
    asked.verdicts.catch(() => (asked = null));
  }
  return asked.verdicts;
}

export async function move(thing, target) {
  if (await edit("move", { move: moveTo(thing, target) })) reveal(whereIs(thing.job, target.shift));
}

function pickUp(thing) {
  carried = { thing, verdicts: new Map(), rows: state.view.rows.length };
  document.body.classList.add("carrying");
  showHints();
}

function carryTo(day) {
  showDay(day);
  showHints();
}

function showHints() {
  const own = carried;
  const { thing } = own;
  keyed(keyOf(thing))?.classList.add("carried");
  showWindows(thing.job);
  const hint = ({ shift, violations, added_money }) => {
    const element = rowElement(shift)?.querySelector(".hint");
    if (element) fill(element, violations.length ? h("b.no", REFUSALS[violations[0].rule] ?? "no") : price(added_money));
  };
  bestPlaces(thing).then((verdicts) => carried === own && verdicts.forEach(hint), () => {});
}

// The board has been drawn afresh. The job stays in hand, and its place is judged again.
export function carryOn() {
  if (!carried) return;
  const { thing, target, byKeys, rows, ghost, pointer, dropped } = carried;
  if (!isEditable() || !state.jobs.has(thing.job) || state.view.rows.length !== rows) {
    putDown();
    return warn(`${thing.job} was not moved, because the plan has changed under it.`);
  }
  if (dropped) return;
  carried = { thing: whereIs(thing.job, thing.shift), verdicts: new Map(), byKeys, rows, ghost, pointer };
  showHints();
  if (!byKeys) return follow(carried);
  const last = target.shift === null || target.position === undefined ? undefined : others(target.shift, thing.job).length;
  holdOver({ ...target, position: last && Math.min(target.position, last) });
}

export function putDown() {
  if (!carried) return;
  document.querySelector(".carried")?.classList.remove("carried");
  carried.ghost?.remove();
  carried = null;
  document.body.classList.remove("carrying");
  document.querySelectorAll(".hint").forEach((hint) => fill(hint));
  mark(null);
}

function verdictOn(target) {
  const key = `${target.shift} ${target.position}`;
  const { verdicts, thing } = carried;
  if (!verdicts.has(key)) verdicts.set(key, question("verdicts", { moves: [moveTo(thing, target)] }).then(([verdict]) => verdict));
  return verdicts.get(key);
}

// One question is under way at a time, so that a sweep across the board leaves no queue behind it.
async function holdOver(target) {
  const own = carried;
  if (JSON.stringify(target) === JSON.stringify(own.target)) return;
  own.target = target;
  mark(target);
  if (own.asking) return;
  own.asking = true;
  try {
    for (let judged; carried === own && own.target && judged !== own.target; ) {
      const verdict = await verdictOn((judged = own.target));
      if (carried !== own || judged !== own.target) continue;
      if (own.byKeys) judged.position = verdict.position; // the arrows go on from the best place
      mark(judged, verdict);
    }
  } catch (error) {
    putDown();
    report(error);
  }
  own.asking = false;
}

function mark(target, verdict) {
  document.querySelector(".caret")?.remove();
  document.querySelector(".target")?.classList.remove("target");
  const chip = $("verdict");
  chip.hidden = !verdict;
  if (!target) return;
  const { job } = carried.thing;
  const kind = !verdict ? "" : verdict.violations.length ? "refused" : "allowed";
  let anchor = target.shift === null ? $("tray") : rowElement(target.shift);
  anchor.classList.add("target");
  const position = verdict?.position ?? target.position;
  const stops = target.shift === null ? [] : others(target.shift, job);
  if (target.shift !== null && position !== undefined) {
    const [before, after] = [stops[position - 1]?.end, stops[position]?.start];
    const time = verdict?.start ?? (before !== undefined && after !== undefined ? (before + after) / 2 : (before ?? after ?? state.view.rows[target.shift].shift[0]));
    anchor = anchor.lastChild.appendChild(h("i", { className: `caret ${kind}`, style: { left: `${100 * share(time)}%` } }));
    if (carried.byKeys) anchor.scrollIntoView({ block: "nearest", inline: "nearest" });
  }
  if (!verdict) return;
  const turn = stops[position - 1] ? `after ${stops[position - 1].job}` : "first";
  const where = target.shift === null ? `Leave out ${job}` : `${job} to ${state.view.rows[target.shift].technician}, ${turn}`;
  const served = target.shift === null ? carried.thing.shift !== undefined && " · 1 job fewer" : carried.thing.shift === undefined && " · 1 job more";
  const outcome = verdict.violations.length
    ? verdict.violations.slice(0, 2).map(({ message }) => h("p", sentence(message)))
    : h("p", "Cost ", price(verdict.added_money), served, verdict.start !== null && ` · starts ${moment(verdict.start, state.view.rows[target.shift])}`);
  fill(chip, h("b", where), outcome).className = kind;
  $("spoken").textContent = [...chip.children].map((line) => line.textContent).join(". ");
  const box = anchor.getBoundingClientRect();
  const top = box.top - chip.offsetHeight - 6;
  chip.style.left = `${Math.max(8, Math.min(box.left - 24, innerWidth - chip.offsetWidth - 8))}px`;
  chip.style.top = `${top < 8 ? box.bottom + 6 : top}px`;
}

function placeOf({ job, shift }) {
  return shift === undefined ? TRAY : { shift, position: state.view.rows[shift].stops.findIndex((stop) => stop.job === job) };
}

// From the keys, a job that is refused stays in hand, to be tried elsewhere.
async function drop() {
  const own = carried;
  const { thing, target } = own;
  const home = placeOf(thing);
  if (!target || (target.shift === home.shift && (target.shift === null || target.position === home.position))) return putDown();
  own.dropped = true;
  const verdict = await verdictOn(target).catch(() => null);
  own.dropped = false;
  if (carried !== own || (own.byKeys && verdict?.violations.length)) return;
  putDown();
  if (verdict?.violations.length) warn(`${thing.job} was not moved. ${verdict.violations.slice(0, 3).map(({ message }) => sentence(message)).join(" ")}`);
  else await move(thing, target);
}

export function carryByKeys(thing) {
  if (!isEditable()) return;
  reveal(thing);
  pickUp(thing);
  carried.byKeys = true;
  carried.target = placeOf(thing);
  mark(carried.target);
  say(($("spoken").textContent = `Carrying ${thing.job}. Arrows choose the place, Enter drops it, Escape puts it back.`));
}

// Whether the key was one for carrying.
export function steer(key) {
  const { target, thing, byKeys } = carried;
  const shifts = [...rowsOfDay().map((row) => row.number), null];
  const step = { ArrowUp: -1, ArrowLeft: -1, ArrowDown: 1, ArrowRight: 1 }[key];
  if (key === "Escape" || key === "Tab") {
    putDown();
    say(`${thing.job} stays where it was.`);
    return key === "Escape";
  }
  if (!byKeys) return false;
  if (key === "Enter" || key === " ") drop();
  else if (key === "ArrowUp" || key === "ArrowDown") holdOver({ shift: shifts.at((shifts.indexOf(target.shift) + step) % shifts.length) });
  else if (key === "PageUp" || key === "PageDown") {
    const day = dayAfter(key === "PageUp" ? -1 : 1);
    if (!day) return true;
    carryTo(day);
    const rows = rowsOfDay();
    holdOver({ shift: (rows.find((row) => row.technician === state.view.rows[target.shift]?.technician) ?? rows[0])?.number ?? null });
  } else if (!step) return false;
  else if (target.shift !== null) {
    holdOver({ ...target, position: Math.max(0, Math.min((target.position ?? 0) + step, others(target.shift, thing.job).length)) });
  }
  return true;
}

function targetAt(x, y) {
  const element = document.elementFromPoint(x, y);
  const row = element?.closest(".row");
  if (!row) return element?.closest("#tray") ? TRAY : null;
  const shift = Number(row.dataset.shift);
  if (element.closest(".name")) return { shift };
  const box = row.lastChild.getBoundingClientRect();
  const isBefore = (stop) => share((stop.start + stop.end) / 2) < (x - box.left) / box.width;
  return { shift, position: others(shift, carried.thing.job).filter(isBefore).length };
}

function follow(own) {
  if (carried !== own || own.dropped) return;
  const { x, y } = own.pointer;
  const box = $("timeline").getBoundingClientRect();
  const pull = (at, low, high) => (at < low || at > high ? 0 : at < low + EDGE_PIXELS ? -10 : at > high - EDGE_PIXELS ? 10 : 0);
  if (x > box.left && x < box.right && y > box.top && y < box.bottom) $("timeline").scrollBy(pull(x, box.left, box.right), pull(y, box.top, box.bottom));
  own.ghost.style.translate = `${x + 10}px ${y + 8}px`;
  const day = document.elementFromPoint(x, y)?.day;
  if (day && day !== state.day) carryTo(day);
  holdOver(targetAt(x, y));
  requestAnimationFrame(() => follow(own));
}

let pressed = null;

addEventListener("pointerdown", (event) => {
  putDown();
  const thing = thingOf(event.target);
  pressed = thing?.job !== undefined && event.button === 0 && isEditable() ? { thing, x: event.x, y: event.y } : null;
});
addEventListener("pointermove", ({ x, y }) => {
  if (carried?.ghost) carried.pointer = { x, y };
  if (!pressed || Math.hypot(x - pressed.x, y - pressed.y) < DRAG_PIXELS) return;
  const thing = whereIs(pressed.thing.job, pressed.thing.shift);
  pressed = null;
  choose(thing);
  pickUp(thing);
  Object.assign(carried, { pointer: { x, y }, ghost: document.body.appendChild(h("div.ghost", thing.job)) });
  follow(carried);
});
addEventListener("pointerup", ({ x, y }) => {
  pressed = null;
  if (!carried?.ghost) return;
  holdOver(targetAt(x, y));
  drop();
});
addEventListener("pointercancel", () => {
  pressed = null;
  putDown();
});
