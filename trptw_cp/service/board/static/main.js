// Joins the parts, and shows the screen that the address names.

import { showLinks, showMessages } from "../live/dialogs.js";
import { optimise, setClock, showDownloads, showKeys, showVersions } from "./actions.js";
import { canRetrace, redo, undo } from "./changing.js";
import { $, fill, h, keyed, warn } from "./dom.js";
import { roll, showForecast, showLiveTools } from "./forecast.js";
import "./keys.js";
import { keepUp } from "./live.js";
import { carryOn, putDown } from "./moving.js";
import { showOpening } from "./opening.js";
import { drawPanel } from "./panel.js";
import { follow } from "./progress.js";
import { drawSchedule, find, reveal, showChoice, thingOf, zoomBy } from "./schedule.js";
import { choose, isEditable, isOvertaken, isPreview, isSolving, keyOf, leave, load, report, say, state, stepInWords, whereIs } from "./state.js";
import { closeUrgent, keepUrgent, urgentJob } from "./urgent.js";

function showScreen(isBoard) {
  $("opening").hidden = isBoard;
  $("board").hidden = !isBoard;
  document.body.classList.toggle("has-plan", isBoard);
  document.title = $("name").textContent = state.view?.name || "Planning board";
}

function showTools() {
  const { about, view } = state;
  const enabled = {
    undo: canRetrace("undo"),
    redo: canRetrace("redo"),
    history: !isSolving() && !isPreview(),
    ...Object.fromEntries(["urgent", "optimise", "links", "messages", "download"].map((id) => [id, isEditable()])),
  };
  for (const [id, isEnabled] of Object.entries(enabled)) $(id).disabled = !isEnabled;
  for (const [id, keys] of [["undo", "Ctrl+Z"], ["redo", "Ctrl+Shift+Z"]]) $(id).title = about[id] ? `${stepInWords(about[id])} (${keys})` : keys;
  showLiveTools();
  const kind = isSolving() && !isOvertaken() ? "solving" : isPreview() ? "proposal" : (view?.status ?? "");
  $("proof").className = `pill on-board ${kind}`;
  $("proof").title = $("proof").textContent = { solving: "Planning…", proposal: isOvertaken() ? "Preview, out of date" : "Preview, not yet accepted" }[kind] ?? view?.verdict ?? "No plan";
}

// News leaves the dispatcher's work alone: a form stays as it is, a job stays in hand, and the focus stays put.
function showVersion({ detail: { isNews } }) {
  const hadFocus = $("panel").contains(document.activeElement);
  showScreen(true);
  showTools();
  follow();
  $("board").classList.toggle("under-way", state.view?.now != null);
  $("board").classList.toggle("previewing", isPreview());
  fill($("figures"), state.view?.figures.map(({ label, value, note }) => h("div", h("dt", label), h("dd", h("b", value), h("small", { title: note }, note)))));
  drawPanel();
  drawSchedule();
  find($("find").value);
  carryOn();
  keepUrgent();
  if (isNews && (!hadFocus || document.activeElement !== document.body)) return;
  if (isPreview() && !isSolving()) $("details").querySelector("button")?.focus();
  else if (document.activeElement === document.body) (state.chosen ? keyed(keyOf(state.chosen)) : $("rows").querySelector("button"))?.focus();
}

async function route() {
  const address = new URLSearchParams(location.hash.slice(1));
  putDown();
  leave();
  closeUrgent();
  follow();
  say("");
  try {
    if (address.has("plan")) return await load(address.get("plan"), Number(address.get("preview")));
  } catch (error) {
    if (error.name === "AbortError") return;
    if (error.status === 401) return showScreen(false), ($("opening").hidden = true); // the day opens once there is a token
    leave();
    await report(error);
  }
  showScreen(false);
  await showOpening().catch(report);
}

addEventListener("version", showVersion);
addEventListener("choice", () => {
  if (!isPreview()) drawPanel();
  showChoice();
});
addEventListener("hashchange", route);
$("board").addEventListener("click", ({ target }) => {
  const thing = thingOf(target);
  const failed = target.closest(".failed");
  if (failed) choose(whereIs(failed.job));
  else if (thing || target.matches(".track")) choose(thing ?? null);
});

$("find").oninput = ({ target }) => find(target.value);
$("find").onkeydown = ({ key, target }) => {
  const found = key === "Enter" ? find(target.value) : [];
  if (!found.length) return;
  reveal(whereIs(found[(found.indexOf(state.chosen?.job) + 1) % found.length]));
  target.focus();
};

const commands = {
  undo, redo, optimise, history: () => showVersions().catch(report), urgent: urgentJob, download: showDownloads, help: showKeys, clock: setClock,
  roll, forecast: showForecast, links: () => showLinks(state.id).catch(report), messages: () => showMessages(state.id).catch(report),
  "zoom-in": () => zoomBy(1.5), "zoom-out": () => zoomBy(1 / 1.5),
};
for (const [id, command] of Object.entries(commands)) $(id).onclick = () => command();
$("alert").lastChild.onclick = () => warn(null);

let resizing;
const redrawSoon = () => {
  clearTimeout(resizing);
  resizing = setTimeout(() => state.view && !document.body.matches(".carrying") && (drawSchedule(), find($("find").value)), 100);
};
addEventListener("resize", redrawSoon);

route();
keepUp();
