// A schedule as the page uses it: operations ("bars"), jobs, machines and resources that point at
// each other. `stated` is always the same thing as the problem describes it.

import { Clock } from "../base/clock.js";
import { machinesOf, resourcesOf } from "./plant.js";
import { linksOf, markOverlaps } from "./routing.js";
import { partsOutside } from "./spans.js";

/** With `base`, the plan that a what-if started from, work counts as moved against that plan. */
export function buildPlan(schedule, problem, base = null) {
  const clock = new Clock(schedule);
  const machines = machinesOf(schedule, problem, clock);
  const resources = resourcesOf(schedule, problem, clock);
  const jobs = jobsOf(schedule, problem, clock);
  const lost = (schedule.lost_work ?? []).map((row) => ({ ...row, lost: true }));
  const bars = [...lost, ...schedule.operations]
    .filter((row) => machines.has(row.machine))
    .map((row) => barOf(row, jobs, machines, base))
    .sort((a, b) => a.start - b.start);
  for (const bar of bars) {
    bar.job.bars.push(bar);
    bar.machine.bars.push(bar);
    for (const hold of bar.holds) resources.get(hold.id)?.holds.push({ ...hold, bar });
  }
  for (const job of jobs.values()) markOverlaps(job);
  return {
    schedule,
    problem,
    base,
    clock,
    bars,
    machines: [...machines.values()],
    resources: [...resources.values()],
    jobs: [...jobs.values()],
    jobsById: jobs,
    links: linksOf(jobs),
    loads: loadsOf(bars),
    now: schedule.now ?? null,
    end: bars.reduce((latest, bar) => Math.max(latest, bar.end), schedule.now ?? 0),
    lateJobs: [...jobs.values()]
      .filter((job) => job.late)
      .sort((a, b) => b.tardiness - a.tardiness),
    moved: bars.filter((bar) => bar.previous),
    hasDueDates: schedule.jobs.some((job) => job.due != null),
    hasFamilies: numberFamilies(bars) > 0,
  };
}

/** The bar of an operation, which may be named by a bar of another revision. */
export function findBar(job, operation) {
  return job?.bars.find((bar) => bar.operation === operation && !bar.lost);
}

export function nameOf({ job, operation }) {
  return `${job.id} · ${operation}`;
}

// A job with unscheduled operations has no row in `jobs`, and a cancelled one may have nothing else.
function jobsOf(schedule, problem, clock) {
  const byId = (items, key = "id") => new Map(items?.map((item) => [item[key], item]));
  const [rows, statements] = [byId(schedule.jobs), byId(problem.jobs)];
  const [risks, misses] = [byId(schedule.risk?.jobs), byId(schedule.missed_deadlines, "job")];
  const [stranded, held] = [byId(schedule.unscheduled, "job"), new Set(schedule.held_jobs)];
  const worked = [...schedule.operations, ...(schedule.lost_work ?? [])].map((row) => row.job);
  const ids = new Set([...rows.keys(), ...worked, ...stranded.keys()]);
  const job = (id, index) => {
    const [row, stated] = [rows.get(id) ?? {}, statements.get(id)];
    return {
      id,
      index,
      stated,
      steps: new Map(stated?.operations.map((step, place) => [step.id ?? `${place + 1}`, step])),
      release: row.release,
      due: row.due ?? clock.readDue(stated?.due),
      deadline: row.deadline ?? clock.readDue(stated?.deadline),
      completion: row.completion,
      tardiness: row.tardiness ?? 0,
      flowTime: row.flow_time,
      delays: row.delays,
      late: row.tardiness > 0,
      missedBy: misses.get(id)?.by ?? 0,
      cancelled: Boolean(row.cancelled),
      stranded: stranded.has(id),
      held: held.has(id),
      chanceOnTime: risks.get(id)?.on_time_probability,
      bars: [],
    };
  };
  return new Map([...ids].map((id, index) => [id, job(id, index)]));
}

function barOf(row, jobs, machines, base) {
  const [job, machine] = [jobs.get(row.job), machines.get(row.machine)];
  const before = base ? placeBefore(row, base) : row.previous;
  return {
    job,
    operation: row.operation,
    stated: job.steps.get(row.operation),
    machine,
    family: row.family,
    state: row.state ?? "planned",
    critical: row.critical,
    pinned: row.pinned,
    lost: row.lost,
    batch: row.batch,
    holds: row.resources ?? [],
    setupStart: row.setup_start,
    start: row.start,
    end: row.end,
    setups: partsOutside(machine.closed, row.setup_start, row.start),
    segments: row.segments?.map(({ start, end }) => [start, end]) ?? [[row.start, row.end]],
    previous: machines.has(before?.machine) && { ...before, machine: machines.get(before.machine) },
  };
}

function placeBefore(row, base) {
  const bar = !row.lost && findBar(base.jobsById.get(row.job), row.operation);
  if (!bar || (bar.start === row.start && bar.machine.id === row.machine)) return null;
  return { machine: bar.machine.id, start: bar.start, end: bar.end };
}

/** Gives each operation in an oven its `size` and the `load` that it shares. */
function loadsOf(bars) {
  const loads = new Map();
  for (const bar of bars.filter(({ machine, lost }) => machine.capacity && !lost)) {
    const key = bar.batch == null ? bar : `${bar.machine.index} ${bar.batch}`;
    if (!loads.has(key)) loads.set(key, { bars: [], size: 0 });
    bar.size = bar.stated?.size ?? bar.job.stated?.quantity ?? 1;
    bar.load = loads.get(key);
    bar.load.bars.push(bar);
    bar.load.size += bar.size;
  }
  return [...loads.values()];
}

// Numbered by name, so that a family keeps its colour from one plan to the next.
function numberFamilies(bars) {
  const names = [...new Set(bars.map((bar) => bar.family ?? ""))].sort();
  const numbers = new Map(names.map((name, index) => [name, index]));
  for (const bar of bars) bar.familyIndex = numbers.get(bar.family ?? "");
  return names.filter(Boolean).length;
}
