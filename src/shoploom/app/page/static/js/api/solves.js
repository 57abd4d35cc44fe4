// The routes under /v1/solves.

import { ApiError, fetchJson, news, pause, send } from "./http.js";

const RECONNECT_DELAY = 2000;
const LATEST_INTERVAL = 2000;
const LONG_WAIT_SECONDS = 20;

export function solvePath(id, part) {
  return `solves/${encodeURIComponent(id)}${part ? `/${part}` : ""}`;
}

export function hasEnded(solve) {
  return !["queued", "running"].includes(solve.status);
}

export const fetchSolve = (id, options) => fetchJson(solvePath(id), options);
export const submitSolve = (request) => change("solves", { json: request });
export const stopSolve = (id) => change(solvePath(id, "stop"));
export const adoptSolve = (id) => change(solvePath(id, "adopt"));
export const deleteSolve = (id) => change(solvePath(id), { method: "DELETE" });
export const reschedule = (id, point, request) =>
  change(solvePath(id, "reschedule"), { query: { point }, json: request });

export async function endedSolve(id) {
  for (;;) {
    const solve = await fetchSolve(id, { query: { wait: LONG_WAIT_SECONDS } });
    if (hasEnded(solve)) return solve;
  }
}

/** The newest revision of a plan. The list knows it even when the first one has expired. */
export async function fetchLatest(root, signal) {
  const query = { root, latest: true, limit: 1 };
  const [latest] = (await fetchJson("solves", { query, signal })).items;
  return latest ?? fetchSolve(root, { query: { latest: true }, signal });
}

/**
 * Reports the newest revision now and every few seconds,
 * but not where `stamp` was null, or changed while the answer was on its way.
 */
export async function watchLatest(root, { onchange, onoutage, stamp, signal }) {
  for (let isFirst = true; ; isFirst = false) {
    const asked = stamp();
    try {
      const latest = (isFirst || !document.hidden) && (await fetchLatest(root, signal));
      onoutage(null);
      if (latest && asked !== null && asked === stamp()) onchange(latest);
    } catch (error) {
      if (!error.isPassing) throw error;
      onoutage(error);
    }
    await pause(LATEST_INTERVAL, signal);
  }
}

/** Removes a plan with all its revisions and what-ifs. */
export async function deletePlan(root) {
  for (;;) {
    const { items } = await fetchJson("solves", { query: { root } });
    if (!items.length) return news.dispatchEvent(new Event("solves"));
    await Promise.all(items.map(({ id }) => send(solvePath(id), { method: "DELETE" })));
  }
}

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
  yield await fetchSolve(id, { signal });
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
