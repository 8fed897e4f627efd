// The stored plans: to find by name or by date, to open and to delete.

import { ask, button, counted, fill, h } from "./dom.js";
import { call, request } from "./server.js";
import { report } from "./state.js";

const PAGE = 12;
const STATES = { queued: "Waiting", solving: "Planning…", failed: "Failed" };

let offset = 0;
let turns = 0;

const turnTo = (first) => ((offset = first), showStored().catch(report));
const words = h("input", { type: "search", placeholder: "Find by name", "aria-label": "Find by name", oninput: () => turnTo(0) });
const date = h("input", { type: "date", oninput: () => turnTo(0) });
const [list, pages] = [h("ul.offers"), h("p.buttons")];

export const stored = h("section.card", { id: "recent", hidden: true },
  h("div.heading", h("h2", "Earlier days"), words, h("label.inline", "Planned for", date)), list, pages);

export async function showStored() {
  const turn = ++turns;
  const filters = Object.entries({ q: words.value.trim(), date: /^\d{4}-/.test(date.value) && date.value }).filter(([, value]) => value);
  const { plans, total } = await call(`plans?${new URLSearchParams([...filters, ["limit", PAGE], ["offset", offset]])}`);
  if (turn !== turns) return;
  if (!plans.length && offset) return turnTo(Math.max(0, offset - PAGE));
  stored.hidden &&= !total;
  fill(list, plans.map(entry));
  const count = total > PAGE ? `${offset + 1} to ${offset + plans.length} of ${total} plans` : counted(total, "plan");
  fill(pages,
    h("span.note", { role: "status" }, total ? count : filters.length ? "No stored plan matches." : "No plan is stored."),
    offset > 0 && button("Newer", () => turnTo(offset - PAGE)),
    offset + PAGE < total && button("Older", () => turnTo(offset + PAGE)));
}

const nameOf = (plan) => plan.name || plan.title || "A day sent as JSON";
const dayOf = (iso) => new Date(`${iso}T12:00`).toLocaleDateString("en-GB", { weekday: "short", day: "numeric", month: "short", year: "numeric" });
const datesOf = (plan) => [...new Set([plan.date, plan.last_date])].filter(Boolean).map(dayOf).join(" to ");

function entry(plan) {
  const made = new Date(typeof plan.created === "number" ? 1000 * plan.created : plan.created);
  const about = `made ${made.toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "short" })} · version ${plan.version}`;
  const summary = [h("span", h("b", nameOf(plan)), h("small", about)), h("span.when", [STATES[plan.state], datesOf(plan)].filter(Boolean).join(" · "))];
  return h("li",
    h("button", { type: "button", onclick: () => (location.hash = `plan=${plan.id}`) }, summary),
    h("button.delete", { type: "button", "aria-label": `Delete ${nameOf(plan)}`, onclick: () => remove(plan, about).catch(report) }, "Delete"));
}

async function remove(plan, about) {
  const body = [h("p", [datesOf(plan), about].filter(Boolean).join(" · ")), h("p", "All its versions go with it. This cannot be undone.")];
  if (!(await ask(`Delete ${nameOf(plan)}?`, body, "Delete"))) return;
  await request(`plans/${plan.id}`, { method: "DELETE" }).catch((error) => error.status === 404 || report(error));
  await showStored();
  words.focus();
}
