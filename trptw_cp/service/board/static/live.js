// Keeping up with colleagues and with the vans.
// The board asks for news, and holds no stream open: a browser has six connections to a host for all its tabs.

import { $, button, fill } from "./dom.js";
import { askForToken, call, hangUp, pause } from "./server.js";
import { address, show, state, tell } from "./state.js";

const ASKING_MILLISECONDS = 400;
const PATIENCE_MILLISECONDS = 5000;
const PRESS_MILLISECONDS = 400;
let heard = new Date();
let released = null;

// Redrawing between a press and its release would lose the click.
addEventListener("pointerdown", () => {
  const up = new Promise((resolve) => addEventListener("pointerup", () => setTimeout(resolve), { once: true }));
  released = Promise.race([up, pause(PRESS_MILLISECONDS)]);
});

// A line that is back does not revive the calls that hang on it.
addEventListener("online", hangUp);

function showTrouble(error) {
  const since = `Not up to date since ${heard.toLocaleTimeString([], { hour: "2-digit", minute: "2-digit", hourCycle: "h23" })}`;
  const words = {
    0: state.about ? `${since}: no connection. Trying again…` : "No connection. This day opens as soon as the service answers.",
    401: state.about ? `${since}: the token is needed.` : "This day opens once you have given the token.",
    404: "This day has been deleted.",
  };
  const text = error ? (words[error.status] ?? `${since}. ${error.message}`) : "";
  $("line").hidden = !text;
  if ($("line").firstChild?.textContent !== text) fill($("line"), text, error?.status === 401 && button("Enter the token", askForToken));
}

async function askForNews() {
  const { loads, loading } = state;
  const answer = await call(address(state.about?.stamp ?? ""), undefined, { quiet: true, patience: PATIENCE_MILLISECONDS });
  heard = new Date();
  await released;
  if (loading || loads !== state.loads) return;
  if (answer.version) await show(answer, true);
  state.progress = answer.progress;
  tell("progress");
}

export async function keepUp() {
  for (;;) {
    await Promise.race([pause(ASKING_MILLISECONDS), new Promise((resolve) => (document.onvisibilitychange = resolve))]);
    const { id } = state;
    const trouble = id && (await askForNews().catch((error) => error));
    if (trouble && trouble.status === undefined) reportError(trouble);
    showTrouble(id === state.id && trouble);
  }
}
