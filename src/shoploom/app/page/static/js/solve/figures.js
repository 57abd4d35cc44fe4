// The key figures of a plan, and the full table of its metrics.

import { el } from "../base/dom.js";
import { count, facts, number, percent } from "../base/format.js";
import { measure, METRICS } from "../base/metrics.js";
import { card, table } from "../base/surfaces.js";

export function keyFigures(plan) {
  return [
    finish(plan),
    plan.hasDueDates ? punctuality(plan) : flow(plan),
    load(plan),
    bottleneck(plan),
  ].map(figure);
}

export function metricsCard({ schedule: { metrics, risk }, clock }) {
  const column = (title, value) => ({
    title,
    look: "number",
    cell: ({ name, write }) => (value(name) == null ? "–" : write(value(name))),
  });
  const columns = [
    { title: "Figure", cell: ({ label }) => label },
    column("As planned", (name) => metrics[name]),
  ];
  if (risk)
    columns.push(
      column("Expected", (name) => risk.metrics[name]?.mean),
      column("9 in 10 within", (name) => risk.metrics[name]?.p90),
    );
  return card(
    "All figures",
    null,
    table(
      columns,
      Object.keys(METRICS).map((name) => measure(name, clock)),
    ),
  );
}

function figure({ label, value, note, tone = "" }) {
  return el(
    "div",
    { class: `figure ${tone}` },
    el("dt", null, label),
    el("dd", null, el("strong", { title: value }, value), el("small", null, note)),
  );
}

function finish({ schedule: { metrics, unscheduled }, clock }) {
  const value = clock.duration(metrics.makespan);
  if (unscheduled?.length) return { label: "Makespan", value, note: "without unscheduled work" };
  return {
    label: "Makespan",
    value,
    note: clock.dated ? `ends ${clock.moment(metrics.makespan)}` : "until the last job ends",
  };
}

function punctuality({ schedule: { metrics }, jobs, lateJobs, clock }) {
  const stranded = jobs.filter((job) => job.stranded && !job.held).length;
  const note = facts(
    lateJobs.length > 0 && `worst by ${clock.duration(metrics.max_tardiness)}`,
    stranded > 0 && `${number(stranded)} cannot finish`,
  );
  return {
    label: "Late jobs",
    value: `${number(lateJobs.length)} of ${number(jobs.filter((job) => !job.cancelled).length)}`,
    note: note || "no due date is missed",
    tone: note ? "bad" : "good",
  };
}

function flow({ schedule: { metrics }, clock }) {
  return {
    label: "Mean flow time",
    value: clock.duration(metrics.mean_flow_time),
    note: "from release to completion",
  };
}

function load({ schedule: { metrics }, machines: all, clock }) {
  const machines = all.filter(({ unlimited }) => !unlimited);
  const mean = machines.reduce((sum, machine) => sum + machine.utilization, 0) / machines.length;
  const note =
    metrics.total_setup > 0
      ? `with ${clock.work(metrics.total_setup)} of setups`
      : `over ${count(machines.length, "machine")}`;
  return { label: "Mean utilisation", value: machines.length ? percent(mean) : "–", note };
}

/** The busiest machine, unless a person or tool is busier still. */
function bottleneck({ machines, resources }) {
  const busiest = [...resources, ...machines].find((each) => each.bottleneck);
  return {
    label: "Bottleneck",
    value: busiest?.id ?? "None",
    note: busiest && `${percent(busiest.utilization)} busy`,
  };
}
