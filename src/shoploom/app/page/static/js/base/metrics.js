// What the page calls each metric, and how it writes its value.

import { number } from "./format.js";

export const METRICS = {
  makespan: { label: "Makespan", aim: "Finish everything soonest", kind: "duration" },
  weighted_tardiness: {
    label: "Weighted tardiness",
    aim: "Meet due dates, important jobs first",
    kind: "work",
  },
  tardy_jobs: { label: "Late jobs", aim: "Have the fewest late jobs", kind: "number" },
  mean_tardiness: { label: "Mean tardiness", aim: "Be least late on average", kind: "duration" },
  max_tardiness: { label: "Worst tardiness", aim: "Keep the worst delay small", kind: "duration" },
  weighted_earliness: {
    label: "Weighted earliness",
    aim: "Finish no sooner than needed",
    kind: "work",
  },
  mean_flow_time: {
    label: "Mean flow time",
    aim: "Get jobs through the shop quickly",
    kind: "duration",
  },
  total_setup: { label: "Setup time", aim: "Spend least time on changeovers", kind: "work" },
  total_cost: { label: "Cost", aim: "Produce at the lowest cost", kind: "number" },
  total_idle: { label: "Idle time", aim: "Keep machines busy", kind: "work" },
};

/** A measure is a metric, or a weighted sum of them, with the means to write and plot it. */
export function measure(name, clock) {
  const { label, kind } = METRICS[name] ?? { label: "Weighted objective", kind: "number" };
  return {
    name,
    label,
    write: (value) => (kind === "number" ? number(value) : clock[kind](value)),
    axisUnit: (largest) => (kind === "number" ? { size: 1 } : clock.workUnit(largest)),
  };
}

export function objectiveMeasure(weights, clock) {
  const terms = Object.entries(weights ?? {});
  return measure(terms.length === 1 && terms[0][1] === 1 ? terms[0][0] : null, clock);
}
