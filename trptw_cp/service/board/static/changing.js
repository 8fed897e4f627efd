// The changes that this board makes: one at a time, in the order asked, and each until the service has said yes or no.

import { ask, h, warn } from "./dom.js";
import { Refusal, call, insist } from "./server.js";
import { AUTHOR, asSeen, isEditable, isOvertaken, isPreview, isSolving, lastChange, load, randomName, report, say, state, stepInWords, titleOf } from "./state.js";

const UNSURE = "No answer from the service, so it is not yet known whether your change was saved. This page keeps trying.";
const STALE_MINUTES = 5;
let queue = Promise.resolve();
let waiting = 0;
let round = 0;

// `change` looks at the plan only when its turn comes. If it fails, those behind it counted on it, and are dropped.
function inTurn(change) {
  const [{ id }, own] = [state, round];
  const run = async () => {
    try {
      return id === state.id && own === round && Boolean(await change());
    } catch (error) {
      round++;
      await report(error);
      return false;
    } finally {
      document.body.ariaBusy = state.busy = --waiting > 0;
    }
  };
  document.body.ariaBusy = state.busy = ++waiting > 0;
  return (queue = queue.catch(() => {}).then(run));
}

async function explain(error, id, turn) {
  if (error.status === 409 && id === state.id) {
    await load(id, state.preview);
    if (state.about.last.turn !== turn) throw new Refusal(409, `somebody else changed the plan first, so your change was not made. Theirs: ${lastChange()}`);
  }
  throw error;
}

// `words` says what was done, once that is certain. It resolves to whether the result is on show.
async function send(route, body, words, seen = {}) {
  const { id, last: { turn } } = state.about;
  warn(null);
  const sending = insist(`board/${id}/${route}`, { ...seen, ...body, author: AUTHOR, request: randomName() }, () => warn(UNSURE));
  const made = await sending.catch((error) => explain(error, id, body.turn ?? turn));
  warn(null);
  if (id !== state.id) return false;
  if (made.preview) sessionStorage.setItem("previewed", JSON.stringify({ id, version: made.version, route, body, at: Date.now() }));
  say(made.preview ? "" : words(made));
  await load(id, made.preview && made.version);
  return id === state.id;
}

const saved = (made) => `${titleOf(made)}. Saved as version ${made.version}.`;

function sendEdit(route, body) {
  if (isEditable()) return send(route, body, saved, asSeen());
  warn(isPreview() ? "Accept or discard the preview first." : "Your change was not made, because this version is not planned yet.");
}

export const edit = (route, body) => inTurn(() => sendEdit(route, body));

export function toggleLock({ job, shift }) {
  const [key, name] = job === undefined ? ["locked_routes", state.view.rows[shift].technician] : ["locked_jobs", job];
  return inTurn(() => sendEdit("lock", { key, name, locked: !state.view[key].includes(name) }));
}

// Under the wall clock, an old preview would send people to jobs at times that have passed.
export function accept() {
  return inTurn(async () => {
    if (!isPreview() || isOvertaken()) return false;
    if (!state.follows || !(Date.now() - previewed()?.at > 6e4 * STALE_MINUTES)) return send("accept", { version: state.about.version }, saved);
    if (await askAgain()) warn(`That preview was over ${STALE_MINUTES} minutes old, so it was not applied. This one is for the time now.`);
  });
}

async function leavePreview() {
  const { id, version } = state.about;
  if (isSolving()) call(`plans/${id}/stop?version=${version}`, {}).catch(() => {}); // or it ends at its time limit
  await load(id);
}

export function discard() {
  return inTurn(async () => {
    if (!isPreview()) return;
    const title = titleOf(state.about);
    await leavePreview();
    say(`Discarded: ${title}.`);
  });
}

// How the preview on show was asked for, if that was from this tab.
export function previewed() {
  const asked = JSON.parse(sessionStorage.getItem("previewed"));
  return asked?.id === state.id && asked.version === state.about.version ? asked : null;
}

async function askAgain() {
  const asked = previewed();
  if (!asked) return false;
  await leavePreview();
  return sendEdit(asked.route, asked.body);
}

export const previewAgain = () => inTurn(askAgain);

export const canRetrace = (kind) => state.about?.[kind] && !isPreview() && !isSolving();

// The service refuses it unless the plan is still as it was when the question was put.
async function retrace(kind) {
  if (!canRetrace(kind)) return false;
  const { [kind]: step, last } = state.about;
  const what = stepInWords(step);
  if (step.author !== AUTHOR) {
    round++; // keys pressed before the question are no answer to it
    const [title, words, yes] = {
      undo: ["Undo a change that was not made here?", "This was done by somebody else, or in another tab:", "Undo their change"],
      redo: ["Bring back what was not undone here?", "This was undone by somebody else, or in another tab:", "Bring it back"],
    }[kind];
    const answer = ask(title, [h("p", words), h("p", h("b", what))], yes);
    document.querySelector("#dialog .buttons :last-child").focus();
    if (!(await answer)) return false;
  }
  return send("retrace", { kind, turn: last.turn }, () => `${kind === "undo" ? "Undone" : "Redone"}: ${what}.`);
}

export const undo = () => inTurn(() => retrace("undo"));
export const redo = () => inTurn(() => retrace("redo"));

// `turn` is that at which the versions were listed.
export function restore(to, turn = state.about.last.turn) {
  return inTurn(() => send("retrace", { kind: "restore", to, turn }, (made) => `${stepInWords({ ...made, kind: "restore" })}.`));
}
