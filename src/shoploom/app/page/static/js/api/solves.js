// The routes under /v1/solves.

import { ApiError, fetchJson, news, pause, send } from "./http.js";

const RECONNECT_DELAY = 2000;

export function solvePath(id, part) {
  return `solves/${encodeURIComponent(id)}${part ? `/${part}` : ""}`;
}

export function hasEnded(solve) {
  return !["queued", "running"].includes(solve.status);
}

export const submitSolve = (request) => change("solves", { json: request });
export const stopSolve = (id) => change(solvePath(id, "stop"));
export const deleteSolve = (id) => change(solvePath(id), { method: "DELETE" });
export const reschedule = (id, point, request) =>
  change(solvePath(id, "reschedule"), { query: { point }, json: request });

/**
 * Reports each state of a solve until it ends, through any break in the connection.
 * `onoutage` is called with the error when contact is lost, and with null when it is back.
 */
export async function watchSolve(id, { onchange, onoutage, signal }) {
  for (;;) {
    try {
      for await (const solve of states(id, signal)) {
        onoutage(null);
        onchange(solve);
        if (hasEnded(solve)) return;
      }
    } catch (error) {
      if (!error.isPassing) throw error;
      onoutage(error);
    }
    await pause(RECONNECT_DELAY, signal);
  }
}

async function change(path, options) {
  const response = await send(path, { method: "POST", ...options });
  news.dispatchEvent(new Event("solves"));
  return response.status === 204 ? null : response.json();
}

// EventSource cannot send the key, so the stream of server-sent events is read by hand.
async function* states(id, signal) {
  yield await fetchJson(solvePath(id), { signal });
  const response = await send(solvePath(id, "events"), { signal });
  let event = "";
  for await (const line of lines(response, signal)) {
    if (line.startsWith("event:")) event = line.slice("event:".length).trim();
    if (line.startsWith("data:") && ["progress", "end"].includes(event))
      yield JSON.parse(line.slice("data:".length));
  }
}

async function* lines(response, signal) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (;;) {
    const { done, value } = await reader.read().catch(() => {
      signal.throwIfAborted();
      throw new ApiError(0, "The connection to the service was broken.");
    });
    if (done) return;
    const received = (unfinished + value).split("\n");
    unfinished = received.pop();
    yield* received;
  }
}
