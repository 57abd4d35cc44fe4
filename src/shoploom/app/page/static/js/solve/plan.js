// A schedule as the page uses it: operations ("bars"), jobs and machines that point at each other.

import { Clock } from "../base/clock.js";
import { firstIndex } from "../base/numbers.js";

export function buildPlan(schedule, problem) {
  const clock = new Clock(schedule);
  const machines = machinesOf(schedule, problem, clock);
  const jobs = jobsOf(schedule);
  const lost = (schedule.lost_work ?? []).map((row) => ({ ...row, lost: true }));
  const bars = [...lost, ...schedule.operations]
    .map((row) => barOf(row, jobs, machines))
    .sort((a, b) => a.start - b.start);
  for (const bar of bars) {
    bar.job.bars.push(bar);
    bar.machine.bars.push(bar);
  }
  return {
    schedule,
    clock,
    bars,
    machines: [...machines.values()],
    jobs: [...jobs.values()],
    now: schedule.now ?? null,
    end: bars.reduce((latest, bar) => Math.max(latest, bar.end), schedule.now ?? 0),
    lateJobs: [...jobs.values()]
      .filter((job) => job.late)
      .sort((a, b) => b.tardiness - a.tardiness),
    strandedJobs: [...new Set(schedule.unscheduled?.map((row) => row.job))],
    moved: bars.filter((bar) => bar.previous),
    hasDueDates: schedule.jobs.some((job) => job.due != null),
    hasFamilies: numberFamilies(bars) > 0,
  };
}

/** The machines that are waiting for a repair at the time of the plan. */
export function brokenMachines({ machines, now }) {
  return machines.filter(({ down }) =>
    down.some(([from, to]) => to === Infinity || (now !== null && from <= now && now < to)),
  );
}

function machinesOf(schedule, problem, clock) {
  const downtime = new Map(problem.machines.map((machine) => [machine.id, machine.downtime ?? []]));
  const span = ({ start, end }) => [clock.read(start), end == null ? Infinity : clock.read(end)];
  const machine = (row, index) => ({
    ...row,
    index,
    workCenter: row.work_center,
    bottleneck: row.id === schedule.bottleneck,
    closed: row.non_working ?? [],
    down: merged((downtime.get(row.id) ?? []).map(span)),
    bars: [],
  });
  return new Map(schedule.machines.map((row, index) => [row.id, machine(row, index)]));
}

// A job with unscheduled operations has no row in `jobs`, but its other work is still drawn.
function jobsOf({ jobs, operations, lost_work: lost, risk }) {
  const rows = new Map(jobs.map((row) => [row.id, row]));
  const ids = new Set([...rows.keys(), ...[...operations, ...(lost ?? [])].map((row) => row.job)]);
  const chances = new Map(risk?.jobs.map((job) => [job.id, job.on_time_probability]));
  const job = (id, index) => {
    const { release, due, completion, tardiness, flow_time: flowTime, delays } = rows.get(id) ?? {};
    return {
      id,
      index,
      release,
      due,
      completion,
      tardiness,
      flowTime,
      delays,
      late: tardiness > 0,
      chanceOnTime: chances.get(id),
      bars: [],
    };
  };
  return new Map([...ids].map((id, index) => [id, job(id, index)]));
}

function barOf(row, jobs, machines) {
  const machine = machines.get(row.machine);
  return {
    job: jobs.get(row.job),
    operation: row.operation,
    machine,
    family: row.family,
    state: row.state,
    critical: row.critical,
    pinned: row.pinned,
    lost: row.lost,
    setupStart: row.setup_start,
    start: row.start,
    end: row.end,
    setups: workingParts(row.setup_start, row.start, machine.closed),
    segments: row.segments?.map(({ start, end }) => [start, end]) ?? [[row.start, row.end]],
    previous: row.previous && { ...row.previous, machine: machines.get(row.previous.machine) },
  };
}

function workingParts(from, to, closed) {
  const parts = [];
  let cursor = from;
  for (let index = firstIndex(closed, ([, end]) => end > from); closed[index]?.[0] < to; index++) {
    parts.push([cursor, closed[index][0]]);
    cursor = closed[index][1];
  }
  return [...parts, [cursor, to]].filter(([start, end]) => start < end);
}

function merged(spans) {
  const joined = [];
  for (const [from, to] of spans.sort((a, b) => a[0] - b[0])) {
    const last = joined.at(-1);
    if (last && from <= last[1]) last[1] = Math.max(last[1], to);
    else joined.push([from, to]);
  }
  return joined;
}

// Numbered by name, so that a family keeps its colour from one plan to the next.
function numberFamilies(bars) {
  const names = [...new Set(bars.map((bar) => bar.family ?? ""))].sort();
  const numbers = new Map(names.map((name, index) => [name, index]));
  for (const bar of bars) bar.familyIndex = numbers.get(bar.family ?? "");
  return names.filter(Boolean).length;
}
