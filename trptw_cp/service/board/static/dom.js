// Building the page. Text always goes in as text, never as markup.

export const $ = (id) => document.getElementById(id);

// h("button.primary", { onclick }, "Accept")
export function h(selector, ...parts) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  element.classList.add(...classes);
  const properties = parts[0]?.constructor === Object ? parts.shift() : {};
  for (const [name, value] of Object.entries(properties)) {
    if (name === "style") Object.entries(value).forEach((pair) => element.style.setProperty(...pair));
    else if (name === "list" || name.includes("-")) element.setAttribute(name, value);
    else element[name] = value;
  }
  return fill(element, ...parts);
}

// Replaces the children. The focus stays with whichever new one has the same `data-key`.
export function fill(element, ...children) {
  const key = element.contains(document.activeElement) && document.activeElement.dataset.key;
  element.replaceChildren(...children.flat(Infinity).filter(Boolean));
  if (key) keyed(key)?.focus({ preventScroll: true });
  return element;
}

export const keyed = (key) => [...document.querySelectorAll("[data-key]")].find((other) => other.dataset.key === key);
export const button = (text, onclick, kind = "") => h(`button${kind}`, { type: "button", onclick, "data-key": text }, text);
export const field = (text, properties) => h("label", text, h("input", properties));
export const sentence = (text) => text[0].toUpperCase() + text.slice(1) + (/[.?]$/.test(text) ? "" : ".");
export const counted = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;
export const amount = (number) => number.toLocaleString("en", { maximumFractionDigits: 2 });
export const signed = (number) => (Math.abs(number) < 0.005 ? "±0" : (number < 0 ? "−" : "+") + amount(Math.abs(number)));
export const price = (number) => h(number < -0.005 ? "b.price.saving" : "b.price", signed(number));

// A list of things to choose from, each with its words and a figure.
export function offers(items, describe, choose) {
  const entry = (item) => {
    const [title, detail, figure] = describe(item);
    return h("li", h("button", { type: "button", onclick: () => choose(item), "data-key": `${title} ${detail}` }, h("span", h("b", title), h("small", detail)), figure));
  };
  return h("ul.offers", items.map(entry));
}

export function warn(message) {
  $("alert").hidden = !message;
  $("alert").firstChild.textContent = message ?? "";
}

let dismiss = null;

// Opens the dialog. It resolves to the form's values, or to null if it is dismissed.
export function ask(title, body, confirm) {
  const dialog = $("dialog");
  dismiss?.(null);
  return new Promise((resolve) => {
    dismiss = resolve;
    const onsubmit = (event) => {
      event.preventDefault();
      resolve(Object.fromEntries(new FormData(event.target)));
      dialog.close();
    };
    const buttons = h("p.buttons", confirm && h("button.primary", confirm), button(confirm ? "Cancel" : "Close", () => dialog.close()));
    fill(dialog, h("form", { onsubmit }, h("h2", { id: "dialog-title" }, title), body, buttons));
    dialog.onclose = () => dialog.open || resolve(null);
    dialog.showModal();
  });
}
