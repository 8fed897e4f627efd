// The board's two dialogs of the live day: the links to hand out, and the messages to customers.

import { ask, button, fill, h } from "../static/dom.js";
import { call, request } from "../static/server.js";

const KINDS = { promised: "New promise", moved: "Moved", late: "Running late", on_time: "On time again", on_the_way: "On the way", missed: "Not done", postponed: "Put off", cancelled: "Cancelled" };
const DELIVERIES = { listed: "", waiting: "Waiting", sent: "Sent", failed: "Not sent" };
const MOST_SHOWN = 200;

document.head.append(h("link", { rel: "stylesheet", href: new URL("dialogs.css", import.meta.url).href }));

const stamp = (instant) => new Date(instant).toLocaleString("en-GB", { weekday: "short", day: "numeric", month: "short", hour: "2-digit", minute: "2-digit" });
const search = (placeholder, oninput) => h("input", { type: "search", placeholder, "aria-label": placeholder, oninput, onkeydown: (event) => void (event.key === "Enter" && event.preventDefault()) });
const has = (text, words) => text.toLowerCase().includes(words.trim().toLowerCase());

// Without HTTPS a browser has no navigator.clipboard, but it can still copy what is selected.
async function copy(area) {
  area.select();
  return navigator.clipboard?.writeText(area.value).then(() => true, () => false) ?? document.execCommand("copy");
}

// `first` is { technician } or { job }, to begin with that one's link.
export async function showLinks(id, first) {
  const route = `plans/${encodeURIComponent(id)}/links`;
  const { technicians, customers } = await call(route);
  const holders = [...Object.keys(technicians).map((name) => ["technician", name]), ...Object.keys(customers).map((name) => ["job", name])];
  const list = h("select", { size: 14, "aria-label": "Whose link", onchange: () => show() });
  const detail = h("div.shared");
  const query = () => new URLSearchParams([holders[list.value]]);
  const failed = (error) => fill(detail, h("p.trouble", error.message));

  function offer(words) {
    const options = (kind) => holders.flatMap(([own, name], value) => (own === kind && has(name, words) ? h("option", { value }, name) : []));
    fill(list, h("optgroup", { label: "Technicians" }, options("technician")), h("optgroup", { label: "Customers" }, options("job")));
    list.selectedIndex = 0;
  }

  async function show(news = "") {
    const chosen = list.value;
    if (!chosen) return fill(detail, h("p.note", "Nobody has that name."));
    const shared = await call(`${route}/share?${query()}`).catch((error) => void failed(error));
    if (!shared || chosen !== list.value) return;
    const [message, status] = [h("textarea", { readOnly: true, rows: 4, value: shared.message, "aria-label": "Message to paste" }), h("p.note", { role: "status" }, news || `Works until ${stamp(shared.expires)}.`)];
    const withdraw = () => request(`${route}?${query()}`, { method: "DELETE" }).then(() => show("The old link shows nothing now. This is a new one."), failed);
    const confirm = () => fill(status, "The link that was handed out will stop working. ", button("Withdraw it", withdraw, ".link"));
    fill(
      detail,
      h("h3", holders[chosen][1]),
      h("img", { src: `data:image/svg+xml,${encodeURIComponent(shared.qr)}`, alt: "QR code of the link" }),
      message,
      h("p.buttons", button("Copy message", async () => fill(status, (await copy(message)) ? "Copied." : "Press Ctrl+C to copy it."), ".primary"), h("a", { href: shared.url, target: "_blank", rel: "noreferrer" }, "Open"), button("Withdraw", confirm)),
      status,
      shared.is_local && h("p.trouble", "This address works only on this computer. For phones, start the service with --public-url."),
    );
  }

  offer("");
  if (first) list.value = holders.findIndex(([kind, name]) => first[kind] === name);
  show();
  const finder = search("Find a technician or a job", (event) => (offer(event.target.value), show()));
  return ask("Links", h("div.live-links", h("div", finder, list), detail));
}

export async function showMessages(id) {
  const route = `plans/${encodeURIComponent(id)}/messages`;
  const { messages, notifies } = await call(route);
  const [rows, status] = [h("tbody"), h("p.note", { role: "status" })];
  const clipped = h("textarea.unseen", { tabIndex: -1, "aria-hidden": true });

  function row(message) {
    const paste = async () => fill(status, (await copy(Object.assign(clipped, { value: `${message.text} ${message.link ?? ""}`.trim() }))) ? `Copied the message for ${message.job}.` : "The browser would not copy it.");
    const delivery = DELIVERIES[message.delivery] + (message.error ? `: ${message.error}` : "");
    return h("tr", h("td", stamp(message.made)), h("td", h("b", message.job), h("small", message.phone)), h("td", h("b", KINDS[message.kind]), h("small", message.text)), notifies && h("td", delivery), h("td", h("button", { type: "button", onclick: paste }, "Copy")));
  }

  function offer(words) {
    const found = messages.filter((message) => has(`${message.job} ${KINDS[message.kind]} ${message.phone ?? ""}`, words)).reverse();
    fill(rows, found.slice(0, MOST_SHOWN).map(row));
    fill(status, found.length > MOST_SHOWN ? `These are the newest ${MOST_SHOWN} of ${found.length}.` : found.length ? "" : "There are none.");
  }

  async function download() {
    const href = URL.createObjectURL(await (await request(`${route}.csv`)).blob());
    h("a", { href, download: "messages.csv" }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }

  offer("");
  const heads = ["When", "Job", "Message", notifies && "Delivery", " "].filter(Boolean);
  return ask(
    "Messages to customers",
    h(
      "div.live-messages",
      h("p.note", notifies ? "Each is passed to your messaging service." : "None of these is sent: copy them, or start the service with --notify."),
      h("p.buttons", search("Find a job or a kind", (event) => offer(event.target.value)), button("Download CSV", () => download().catch((error) => fill(status, error.message)))),
      h("div.scrolling", h("table", h("thead", h("tr", heads.map((text) => h("th", text)))), rows)),
      status,
      clipped,
    ),
  );
}
