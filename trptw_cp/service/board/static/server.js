// Calls to the service, and the state of the line to it.

import { ask, field, h, sentence } from "./dom.js";

const RETRY_MILLISECONDS = 500;
const NO_ANSWER = "the service does not answer. All that was saved is still there";

// Status 0 says that no answer came from the service, so that it may or may not have done what was asked.
export class Refusal extends Error {
  constructor(status, message) {
    super(sentence(message));
    this.status = status;
  }
}

export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
let askingForToken = null;
let line = new AbortController();

// On a dead line a call may hang for minutes. This fails those that are under way.
export function hangUp() {
  line.abort();
  line = new AbortController();
}

const unanswered = () => Promise.reject(new Refusal(0, NO_ANSWER));

// A `quiet` call never asks for the token. `patience` is the milliseconds within which the answer must begin.
export async function request(path, { body, quiet, patience, signal = line.signal, ...options } = {}) {
  const token = sessionStorage.getItem("token");
  const isJson = body && !(body instanceof FormData);
  const headers = { ...(token && { Authorization: `Bearer ${token}` }), ...(isJson && { "Content-Type": "application/json" }) };
  const timer = patience && setTimeout(hangUp, patience);
  const sending = { method: body ? "POST" : "GET", headers, body: isJson ? JSON.stringify(body) : body, cache: "no-store", signal, ...options };
  const answer = await fetch(`v1/${path}`, sending)
    .catch(unanswered)
    .finally(() => clearTimeout(timer));
  if (answer.status === 401 && !quiet && (await askForToken())) return request(path, { body, ...options });
  if (answer.ok) return answer;
  const { error } = await answer.json().catch(() => ({}));
  if (!error && answer.status >= 500) return unanswered(); // it is a proxy that speaks
  throw new Refusal(answer.status, error ?? `the service answered ${answer.status}`);
}

export function askForToken() {
  const asking = async () => {
    const input = field("Token", { name: "token", type: "password", required: true, pattern: "[ -~]+" });
    const given = await ask("This service needs its token", [sessionStorage.getItem("token") && h("p.note", "That token was not right."), input], "Go on");
    if (given) sessionStorage.setItem("token", given.token.trim());
    askingForToken = null;
    return given;
  };
  return (askingForToken ??= asking());
}

export const call = async (path, body, options) => (await request(path, { body, ...options })).json().catch(unanswered);

// Calls until the service has answered, which is only for what may be sent twice. `waiting` may throw, to give up.
export async function insist(path, body, waiting) {
  for (;;) {
    try {
      return await call(path, body);
    } catch (error) {
      if (error.status !== 0 && error.status !== 429) throw error;
      waiting();
    }
    await pause(RETRY_MILLISECONDS);
  }
}
