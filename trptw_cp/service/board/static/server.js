// Calls to the service.

import { ask, field, h, sentence } from "./dom.js";

export class Refusal extends Error {
  constructor(status, message) {
    super(sentence(message));
    this.status = status;
  }
}

let askingForToken = null;

export async function request(path, { body, ...options } = {}) {
  const token = sessionStorage.getItem("token");
  const isJson = body && !(body instanceof FormData);
  const headers = { ...(token && { Authorization: `Bearer ${token}` }), ...(isJson && { "Content-Type": "application/json" }) };
  let answer;
  try {
    answer = await fetch(`v1/${path}`, { method: body ? "POST" : "GET", headers, body: isJson ? JSON.stringify(body) : body, ...options });
  } catch (error) {
    throw error.name === "AbortError" ? error : new Refusal(0, "the service does not answer. Start it again: all that was saved is still there");
  }
  if (answer.status === 401 && (await (askingForToken ??= askForToken(token)))) return request(path, { body, ...options });
  if (!answer.ok) throw new Refusal(answer.status, (await answer.json().catch(() => ({}))).error ?? answer.statusText);
  return answer;
}

async function askForToken(tried) {
  const input = field("Token", { name: "token", type: "password", required: true, pattern: "[ -~]+" });
  const given = await ask("This service needs its token", [tried && h("p.note", "That token was not right."), input], "Go on");
  if (given) sessionStorage.setItem("token", given.token.trim());
  askingForToken = null;
  return given;
}

export const call = async (path, body) => (await request(path, { body })).json();

// The data of each server-sent event. An EventSource could not send the token.
export async function* events(path, signal) {
  const reader = (await request(path, { signal })).body.pipeThrough(new TextDecoderStream()).getReader();
  let unread = "";
  for (let part; !(part = await reader.read()).done; ) {
    const lines = (unread + part.value).split("\n");
    unread = lines.pop();
    for (const line of lines) if (line.startsWith("data:")) yield JSON.parse(line.slice(5));
  }
}
