// How the page speaks of a solve.

import { count } from "../base/format.js";

export const STATUSES = {
  queued: { label: "Queued", tone: "plain" },
  running: { label: "Running", tone: "info" },
  completed: { label: "Completed", tone: "good" },
  failed: { label: "Failed", tone: "bad" },
  cancelled: { label: "Cancelled", tone: "warn" },
};

export const STOP_REASONS = {
  optimal: "Proven optimal",
  time_limit: "Time limit reached",
  stall_limit: "Stopped improving",
  iterations: "Work budget spent",
  finished: "Finished",
  stopped: "Stopped early",
};

export function titleOf({ outline }) {
  return outline.name || `${count(outline.jobs, "job")} on ${count(outline.machines, "machine")}`;
}

export function isFront({ outline }) {
  return outline.pareto.length > 0;
}

export function kindOf(solve) {
  if (solve.parent) return "Revised";
  return isFront(solve) ? "Trade-offs" : count(solve.outline.jobs, "job");
}
