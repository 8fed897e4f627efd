// What stands between the files and a plan, each with the buttons that settle it.

import { button, h } from "./dom.js";
import { choices } from "./opening-choices.js";

export function notesOf({ changed, isUnanswered, lacking, tables, doubts, faults, warnings }, { change, chooseFiles }) {
  const note = (kind, text, buttons = []) => h(`li${kind}`, h("span", text), buttons.length > 0 && h("span.buttons", buttons));
  const answer = (source) => ({ text, choices: made }) => {
    const onclick = () => (made.forEach((choice) => choices.setColumn(source, choice)), change());
    return h("button", { type: "button", onclick }, text);
  };
  const doubt = ({ is_fault, text, source, answers }) => note(is_fault ? ".fault" : "", text, answers.map(answer(source)));
  const again = (name) => `${name} was saved again or moved after it was chosen. Choose it again: your choices are kept.`;
  // With no table on show, nothing else on the screen would lead on.
  const ways = isUnanswered
    ? [button("Try again", change)]
    : !tables.length && choices.areMade() ? [button("Forget my choices", () => (choices.forgetAll(), change()))] : [];
  return [
    changed?.map((name) => note(".fault", again(name), [button(`Choose ${name} again`, chooseFiles)])),
    lacking && note(".news", "This is one table, and a day has two: its technicians and its jobs.", [button("Choose the second file", chooseFiles)]),
    doubts.filter((one) => one.is_fault).map(doubt),
    faults.map((text) => note(".fault", text, ways)),
    doubts.filter((one) => !one.is_fault).map(doubt),
    warnings.map((text) => note("", text)),
  ];
}
