// What the user says about the day beside its files. Messages name these labels: see controls.py.

import { field, h } from "./dom.js";

const tick = (text, name) => h("label.inline", h("input", { name, type: "checkbox", value: "true" }), text);

const more = h("details", { id: "reading-options" },
  h("summary", "Sheets, speed and other options"),
  h("div.fields",
    field("Sheets", { name: "sheet", placeholder: "Crew; Jobs" }),
    field("Time zone", { name: "zone", placeholder: "Europe/Paris", list: "zones" }),
    h("datalist", { id: "zones" }, (Intl.supportedValuesOf?.("timeZone") ?? []).map((value) => h("option", { value }))),
    field("AM means", { name: "am", placeholder: "08:00-12:00" }),
    field("PM means", { name: "pm", placeholder: "12:00-17:00" }),
    field("Speed", { name: "speed", type: "number", min: 0, step: "any" }),
    field("Detour factor", { name: "detour", type: "number", min: 0, step: "any" }),
    field("Encoding", { name: "encoding", placeholder: "cp1250" }),
    tick("Work must also end in its window", "windows_bound_finish")));

export const options = h("div", { id: "options" },
  h("p.dates", h("label.inline", "Date to plan", h("input", { name: "date", type: "date" })), tick("Plan all the dates together", "week")),
  more);

export function appendOptions(form) {
  for (const { name, type, checked, value } of options.querySelectorAll("input")) {
    if (type === "checkbox" && !checked) continue;
    for (const part of name === "sheet" ? value.split(";") : [value]) if (part.trim()) form.append(name, part.trim());
  }
  return form;
}

export function revealOptionsIn(text) {
  more.open ||= [...more.querySelectorAll("label")].some((label) => text.includes(`"${label.textContent}"`));
}
