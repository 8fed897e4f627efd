// The first screen: a file is dropped, its columns are checked, and the solve is started.

import { $, counted, fill, h, offers, warn } from "./dom.js";
import { call, request } from "./server.js";
import { report } from "./state.js";

let files = [];
let choices = new Map(); // by table and header
let inspections = 0;

function upload() {
  const form = new FormData();
  for (const file of files) form.append("file", file);
  for (const choice of choices.values()) form.append("column", choice);
  for (const [name, value] of new FormData($("reading-form"))) {
    for (const part of name === "sheet" ? value.split(";") : [value]) if (part.trim()) form.append(name, part.trim());
  }
  return form;
}

async function take(given, { adding = false } = {}) {
  if (!given.length) return;
  // The two tables of a day may be dropped one after the other.
  const isTable = (file) => /\.[ct]sv$/i.test(file.name);
  const isSecond = adding && [files, given].every((own) => own.length === 1 && isTable(own[0])) && files[0].name !== given[0].name;
  files = isSecond ? [...files, ...given] : given;
  choices = new Map();
  $("reading-form").reset();
  await inspect();
  ($("solve").disabled ? $("size") : $("solve")).focus();
}

async function inspect() {
  const turn = ++inspections;
  warn(null);
  $("solve").disabled = true;
  const found = await call("board/inspect", upload()).catch((error) => ({ columns: [], warnings: [], faults: [error.message] }));
  if (turn !== inspections) return;
  const { size, faults, warnings } = found;
  const names = files.map((file) => file.name).join(" and ");
  $("reading").hidden = false;
  $("size").textContent = size ? `${names}: ${counted(size.technicians, "technician")}, ${counted(size.jobs, "job")}` : `${names} cannot be planned yet`;
  $("solve").disabled = !size;
  fill($("reading-notes"), faults.map((text) => h("li.fault", text)), warnings.map((text) => h("li", text)));
  const tables = [...new Set(found.columns.map((column) => column.table))];
  fill($("columns"), tables.map((table) => columnTable(table, found.columns.filter((column) => column.table === table), found.menus[table])));
}

function columnTable(table, columns, menu) {
  const head = ["Column", "Taken for", "A cell", "Understood as", "Why"].map((title) => h("th", title));
  const row = (column) => {
    const cut = column.choice.lastIndexOf("=");
    const [header, value] = [column.choice.slice(0, cut), column.choice.slice(cut + 1)];
    const key = `${table} ${header}`;
    const onchange = ({ target }) => choices.set(key, `${header}=${target.value}`);
    const entries = menu.some((entry) => entry.value === value) ? menu : [...menu, { value, text: column.taken_for, meaning: "" }];
    const options = entries.map((entry) => h("option", { value: entry.value, title: entry.meaning, selected: entry.value === value }, entry.text));
    const select = h("select", { onchange, "aria-label": `${column.header}, in the ${table}`, "data-key": key }, options);
    const doubt = column.suggestion && h("b", `Is it ${column.suggestion}? `);
    const cells = [select, column.sample, column.understood, [doubt, column.why]].map((cell) => h("td", cell));
    return h(doubt ? "tr.doubt" : column.taken_for ? "tr" : "tr.carried", h("th", column.header), cells);
  };
  return h("section", h("h3", table, h("span.note", columns[0].source)), h("table", h("thead", h("tr", head)), h("tbody", columns.map(row))));
}

export async function showOpening() {
  const { plans } = await call("plans");
  $("recent").hidden = !plans.length;
  const when = ({ created }) => new Date(typeof created === "number" ? 1000 * created : created).toLocaleString();
  const list = offers(plans.slice(0, 12), (plan) => [plan.name || "A day sent as JSON", `${when(plan)} · version ${plan.version}`, plan.state], open);
  fill($("recent"), h("h2", "Earlier days"), list);
}

const open = ({ id }) => (location.hash = `plan=${id}`);

async function trySample() {
  await take([new File([await (await request("board/sample")).blob()], "tuesday.xlsx")]);
}

$("size").tabIndex = -1;
$("choose").onclick = () => $("files").click();
$("sample").onclick = () => trySample().catch(report);
$("files").onchange = ({ target }) => take([...target.files], { adding: true }).finally(() => (target.value = ""));
$("reading-form").onchange = ({ target }) => target !== $("seconds") && inspect();
$("reading-form").onsubmit = async (event) => {
  event.preventDefault();
  $("solve").disabled = true;
  await call(`plans?time_limit=${$("seconds").value}`, upload()).then(open, report);
  $("solve").disabled = false;
};
addEventListener("dragover", (event) => {
  event.preventDefault();
  $("drop").classList.add("over");
});
addEventListener("dragleave", () => $("drop").classList.remove("over"));
addEventListener("drop", (event) => {
  event.preventDefault();
  $("drop").classList.remove("over");
  if (event.dataTransfer.files.length) location.hash = "";
  take([...event.dataTransfer.files], { adding: true });
});
