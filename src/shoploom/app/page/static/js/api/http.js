// Requests to the service. Paths are relative, so the page also works under a proxy's prefix.

import { storedKey } from "./key.js";

/** Announces "unauthorized" when the service wants a key, and "solves" when the list has changed. */
export const news = new EventTarget();

export class ApiError extends Error {
  /** `status` is 0 when there was no answer. `faults` are `{pointer, message}`. */
  constructor(status, message, faults = []) {
    super(message);
    this.status = status;
    this.faults = faults;
  }

  get isPassing() {
    return this.status === 0 || this.status === 429 || this.status >= 500;
  }
}

export async function send(
  path,
  { method = "GET", query = {}, json, body, key = storedKey(), signal } = {},
) {
  const given = Object.entries(query).filter(([, value]) => value != null && value !== "");
  const headers = {
    ...(key && { Authorization: `Bearer ${key}` }),
    ...(json && { "Content-Type": "application/json" }),
  };
  const address = `v1/${path}${given.length ? `?${new URLSearchParams(given)}` : ""}`;
  const response = await fetch(address, {
    method,
    headers,
    signal,
    body: json ? JSON.stringify(json) : body,
  }).catch(() => {
    signal?.throwIfAborted();
    throw new ApiError(
      0,
      "The service does not answer. Check that it is running and that you are connected.",
    );
  });
  if (response.ok) return response;
  if (response.status === 401) news.dispatchEvent(new Event("unauthorized"));
  throw await refusal(response);
}

export async function fetchJson(path, options) {
  return (await send(path, options)).json();
}

/** A plain link could not carry the key, so the file is fetched and then handed to the browser. */
export async function download(path, query, filename) {
  const file = await (await send(path, { query })).blob();
  const link = Object.assign(document.createElement("a"), {
    href: URL.createObjectURL(file),
    download: filename,
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** Waits, and gives up at once when the signal is aborted. */
export function pause(milliseconds, signal) {
  return new Promise((resolve, reject) => {
    const abort = () => reject(signal.reason);
    signal.throwIfAborted();
    signal.addEventListener("abort", abort, { once: true });
    setTimeout(() => {
      signal.removeEventListener("abort", abort);
      resolve();
    }, milliseconds);
  });
}

async function refusal(response) {
  if (response.status === 401) return new ApiError(401, "This service needs a valid API key.");
  const problem = await response.json().catch(() => ({}));
  const message =
    problem.detail ?? problem.title ?? `The service answered with status ${response.status}.`;
  return new ApiError(response.status, message, problem.errors);
}
