// The first screen: files are dropped, what was made of them is checked, and the solve is started.

import { $, button, counted, fill, h, warn } from "./dom.js";
import { choices } from "./opening-choices.js";
import { tableSections } from "./opening-columns.js";
import { ChangedFile, files, formOf } from "./opening-files.js";
import { notesOf } from "./opening-notes.js";
import { appendOptions, options, revealOptionsIn } from "./opening-options.js";
import { showStored, stored } from "./opening-stored.js";
import { call, request } from "./server.js";
import { report } from "./state.js";

const NOTHING = { tables: [], columns: [], doubts: [], warnings: [], faults: [] };
const PAUSE_IN_TYPING = 600;

let found = NOTHING; // the service's reading of the files, the choices and the options
let latest = Promise.resolve();
let turns = 0;
let typing = null;
let news = "";
let isStarting = false;

async function upload() {
  return appendOptions(choices.appendTo(await formOf(files.held)));
}

function failure(error) {
  if (error instanceof ChangedFile) return { ...NOTHING, changed: error.names };
  if (error.status === undefined) throw error;
  // The service's limits are flags of whoever starts it.
  const message = error.message.replace(/raise --max-[a-z]+/, "ask whoever runs the service to raise its limit");
  return { ...NOTHING, faults: [message], isUnanswered: [0, 401, 429].includes(error.status) || error.status >= 500 };
}

const inspect = (form) => form.then((body) => call("board/inspect", body)).catch(failure);

function reread() {
  const turn = ++turns;
  clearTimeout(typing);
  typing = null;
  $("reading").ariaBusy = true;
  return (latest = (files.held.length ? inspect(upload()) : Promise.resolve(NOTHING)).then((answer) => {
    if (turn !== turns) return latest;
    if (choices.settle(answer)) return reread();
    show(answer);
  }));
}

function show(answer) {
  found = answer;
  const { size, lacking, changed } = found;
  const names = files.held.map((file) => file.name).join(" and ");
  $("reading").hidden = !files.held.length;
  $("reading").ariaBusy = false;
  $("drop-title").textContent = changed ? `Drop ${changed.join(" and ")} here again` : lacking ? `Now drop the ${lacking} here` : "Drop today's spreadsheet here";
  $("size").textContent = size ? `${names}: ${counted(size.technicians, "technician")}, ${counted(size.jobs, "job")}` : `${names} cannot be planned yet`;
  $("solve").disabled = !size && !typing;
  $("seconds").max = found.most_seconds ?? "";
  if (Number($("seconds").defaultValue) > found.most_seconds) $("seconds").defaultValue = found.most_seconds;
  const remove = (file) => h("button", { type: "button", "aria-label": `Remove ${file.name}`, onclick: () => (files.remove(file), choices.startOver(), change()) }, "✕");
  fill($("held"), files.held.map((file) => h("li", h("span", file.name), remove(file))));
  fill($("reading-notes"), news && h("li.news", news), notesOf(found, { change, chooseFiles }));
  revealOptionsIn($("reading-notes").textContent);
  fill($("columns"), tableSections(found, change));
}

function change() {
  news = "";
  return reread();
}

async function take(given) {
  if (!given.length) return;
  warn(null);
  const taken = await files.take(given, (some) => inspect(formOf(some)));
  if (!taken.isCorrection) choices.startOver();
  if (taken.isNewDay) $("reading-form").reset();
  if (taken.replaced) $("reading-form").elements.date.value = "";
  news = taken.replaced ? `${given[0].name} takes the place of ${taken.replaced.name}, since both ${taken.kind ? `list ${taken.kind}` : "have the same columns"}.` : "";
  await reread();
  ($("solve").disabled ? $("size") : $("solve")).focus();
}

// The button stays alive while an option is being read, or the click that ends the typing would be lost.
function optionTyped() {
  $("solve").disabled = false;
  clearTimeout(typing);
  typing = setTimeout(change, PAUSE_IN_TYPING);
}

async function start(event) {
  event.preventDefault();
  if (isStarting) return;
  document.body.ariaBusy = isStarting = true;
  try {
    await (typing ? change() : latest);
    if (!found.size) return $("size").focus();
    location.hash = `plan=${(await call(`plans?time_limit=${$("seconds").value}`, await upload())).id}`;
  } catch (error) {
    if (error instanceof ChangedFile) show(failure(error));
    else warn(failure(error).faults[0]);
  } finally {
    document.body.ariaBusy = isStarting = false;
  }
}

const chooseFiles = () => $("files").click();

async function trySample() {
  await take([new File([await (await request("board/sample")).blob()], "tuesday.xlsx")]);
}

function picked({ target }) {
  const given = [...target.files];
  target.value = ""; // or else the same file could not be chosen again
  take(given);
}

export const showOpening = showStored;

options.oninput = optionTyped;
fill(
  $("opening"),
  h("section.card", { id: "drop" },
    h("h2", { id: "drop-title" }, "Drop today's spreadsheet here"),
    h("p.note", "A workbook with technicians and jobs, two CSV files, or a day as JSON."),
    h("p.buttons", button("Choose files", chooseFiles, ".primary"), button("Try the sample", () => trySample().catch(report))),
    h("input", { id: "files", type: "file", multiple: true, hidden: true, onchange: picked }),
    h("ul", { id: "held", "aria-label": "Files" })),
  h("section.card", { id: "reading", hidden: true },
    h("form", { id: "reading-form", onsubmit: start },
      h("div.heading",
        h("h2", { id: "size", tabIndex: -1 }),
        h("label.inline", "Search for up to", h("input", { id: "seconds", type: "number", min: 1, step: "any", defaultValue: 30, required: true }), "s"),
        h("button.primary", { id: "solve" }, "Plan the day")),
      h("ul.notes", { id: "reading-notes", "aria-live": "polite" }),
      options,
      h("div", { id: "columns" }))),
  stored,
);

// Whoever comes back from the spreadsheet may have saved it.
addEventListener("focus", () => $("opening").hidden || formOf(files.held).catch(() => reread()));
addEventListener("dragover", (event) => {
  event.preventDefault();
  $("drop").classList.add("over");
});
addEventListener("dragleave", () => $("drop").classList.remove("over"));
addEventListener("drop", (event) => {
  event.preventDefault();
  $("drop").classList.remove("over");
  if (event.dataTransfer.files.length) location.hash = "";
  take([...event.dataTransfer.files]);
});
