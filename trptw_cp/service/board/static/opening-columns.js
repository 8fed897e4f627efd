// Each table with its columns, and the menus that correct what they were taken for.

import { h } from "./dom.js";
import { choices, parts } from "./opening-choices.js";

const TITLES = ["Column", "Taken for", "A cell", "Understood as", "Why"];
const BADGES = { unused: "Not used", note: "Not used: a note", doubt: "In doubt" };

export function tableSections(found, change) {
  return found.tables.map((table) => {
    const columns = found.columns.filter((column) => column.source === table.source);
    const rows = columns.map((column) => row(column, found.menus[column.table], change));
    const missing = table.missing.length > 0 && h("p.missing", `Still to choose: ${table.missing.join(", ")}`);
    const grid = rows.length > 0 && h("table", h("thead", h("tr", TITLES.map((title) => h("th", title)))), h("tbody", rows));
    return h("section", heading(table, Object.keys(found.menus), change), missing, grid);
  });
}

function heading({ source, kind, is_sure }, kinds, change) {
  const chosen = choices.of(source);
  const onchange = ({ target }) => (choices.setKind(source, target.value), change());
  const entries = [...(kind ? [] : [""]), ...kinds].map((value) => h("option", { value, selected: value === kind }, value || "something else"));
  const forget = h("button.link", { type: "button", onclick: () => (choices.forget(source), change()) }, "Forget my choices");
  return h("div.table-heading",
    h("h3", source),
    h("label.inline", is_sure || !kind ? "lists" : "seems to list", h("select", { onchange, "aria-label": `What ${source} lists`, "data-key": source }, entries)),
    chosen.isRecalled && h("span.note", "Your choices for these headers are remembered."),
    (chosen.kind || chosen.columns.length > 0) && forget);
}

function row(column, menu, change) {
  const { source, table, state } = column;
  const [header, value] = parts(column.choice);
  const onchange = ({ target }) => (choices.setColumn(source, `${header}=${target.value}`), change());
  const entries = menu.some((entry) => entry.value === value) ? menu : [...menu, { value, text: column.taken_for, meaning: "" }];
  const options = entries.map((entry) => h("option", { value: entry.value, title: entry.meaning, selected: entry.value === value }, entry.text));
  const select = h("select", { onchange, "aria-label": `${column.header}, in the ${table}`, "data-key": `${source} ${header}` }, options);
  const badge = state === "doubt" && !column.taken_for ? BADGES.unused : BADGES[state];
  const understood = [badge && h("span.badge", badge), column.understood];
  const why = [column.suggestion && h("b", `Is it ${column.suggestion}? `), column.why];
  return h(`tr.${state}`, h("th", column.header), [select, column.sample, understood, why].map((cell) => h("td", cell)));
}
