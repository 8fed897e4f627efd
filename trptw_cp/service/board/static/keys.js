// The keyboard.

import { markAbsent, optimise, showKeys } from "./actions.js";
import { redo, toggleLock, undo } from "./changing.js";
import { $ } from "./dom.js";
import { mend, showForecast } from "./forecast.js";
import { carried, carryByKeys, move, steer } from "./moving.js";
import { dayAfter, reveal, showDay, thingOf, zoomBy } from "./schedule.js";
import { choose, rowsOfDay, state, trayOfDay } from "./state.js";
import { urgentJob } from "./urgent.js";

const STEPS = { ArrowLeft: [0, -1], ArrowRight: [0, 1], ArrowUp: [-1, 0], ArrowDown: [1, 0] };

// Each row is its name and then its jobs. The tray is the last.
function neighbour({ job, shift }, [down, right]) {
  const lines = rowsOfDay().map((row) => [{ shift: row.number }, ...row.stops.map((stop) => ({ job: stop.job, shift: row.number, start: stop.start }))]);
  lines.push(trayOfDay().map((entry) => ({ job: entry.job })));
  const line = lines.findIndex((things) => things[0]?.shift === shift);
  const place = lines[line].findIndex((thing) => thing.job === job);
  if (right) return lines[line][place + right];
  const { start } = lines[line][place];
  const apart = (thing) => Math.abs(thing.start - start) || (thing.start === undefined ? Infinity : 0);
  const next = lines[line + down] ?? [];
  return start === undefined ? next[0] : next.reduce((best, thing) => (apart(thing) < apart(best) ? thing : best), next[0]);
}

function commandFor({ key, ctrlKey, metaKey, altKey, shiftKey, target }) {
  const letter = key.length === 1 ? key.toLowerCase() : key;
  const isTyping = target.matches("input:not([type=checkbox]), select");
  if (key === "Escape") return () => (state.chosen && !thingOf(target) ? reveal(state.chosen) : choose(null));
  if (isTyping || altKey) return null;
  if (ctrlKey || metaKey) return { z: shiftKey ? redo : undo, y: redo }[letter];
  const thing = thingOf(target);
  const row = state.view.rows[thing?.shift];
  const go = (to) => to && reveal({ job: to.job, shift: to.shift });
  const onThing = thing && {
    ...(STEPS[key] && { [key]: () => go(neighbour(thing, STEPS[key])) }),
    ...(thing.job !== undefined && { " ": () => carryByKeys(thing) }),
    ...(row && { l: () => toggleLock(thing), a: () => markAbsent(row) }),
    ...(row && thing.job !== undefined && { Delete: () => move(thing, { shift: null }) }),
    Enter: () => (choose(thing), $("details").querySelector("button")?.focus()),
  };
  const zoomIn = () => zoomBy(1.5);
  const turn = (step) => dayAfter(step) && (() => (showDay(dayAfter(step)), go(rowsOfDay().length ? { shift: rowsOfDay()[0].number } : trayOfDay()[0])));
  const zooming = { "+": zoomIn, "=": zoomIn, "-": () => zoomBy(1 / 1.5) };
  const anywhere = { n: urgentJob, o: optimise, f: showForecast, m: mend, "?": showKeys, "/": () => $("find").select(), PageUp: turn(-1), PageDown: turn(1) };
  return { ...anywhere, ...zooming, ...onThing }[letter];
}

addEventListener("keydown", (event) => {
  if (!state.view || $("dialog").open || !event.key) return;
  if (carried) return steer(event.key) && event.preventDefault();
  const command = commandFor(event);
  if (!command) return;
  event.preventDefault();
  command();
});
