// The machines, people and tools of a plan: how busy they are, and when they do not work.

import { merged } from "./spans.js";

export function machinesOf(schedule, problem, clock) {
  const statements = new Map(problem.machines.map((machine) => [machine.id, machine]));
  const machine = (row, index) => {
    const stated = statements.get(row.id) ?? {};
    return {
      ...row,
      ...timesOff(row, stated, clock),
      index,
      stated,
      workCenter: row.work_center,
      bottleneck: row.id === schedule.bottleneck,
      unlimited: Boolean(stated.unlimited),
      capacity: stated.batch?.capacity,
      bars: [],
    };
  };
  return new Map(schedule.machines.map((row, index) => [row.id, machine(row, index)]));
}

/** People first, then tools. */
export function resourcesOf(schedule, problem, clock) {
  const rows = new Map(schedule.resources?.map((row) => [row.id, row]));
  const busiest = schedule.machines.find(({ id }) => id === schedule.bottleneck);
  const resource = (stated) => ({
    id: stated.id,
    stated,
    isPerson: stated.calendar != null,
    capacity: stated.capacity ?? 1,
    utilization: rows.get(stated.id)?.utilization,
    // The busiest resource holds nothing up while a machine is busier.
    bottleneck:
      stated.id === schedule.bottleneck_resource &&
      rows.get(stated.id).utilization >= (busiest?.utilization ?? 0),
    ...timesOff(rows.get(stated.id) ?? {}, stated, clock),
    holds: [],
  });
  // Without rows the schedule does not say who holds what, and empty lanes would mislead.
  const all = (rows.size ? (problem.resources ?? []) : []).map(resource);
  return new Map(all.sort((a, b) => b.isPerson - a.isPerson).map((item) => [item.id, item]));
}

/** The outage that a machine or resource is in at the time of the plan, or one with no end. */
export function outageOf({ outages }, now) {
  return outages.find(([from, to]) => to === Infinity || (now !== null && from <= now && now < to));
}

/** `outages` is any downtime. It is `down` where it takes everything, else a shortage of a share. */
function timesOff(row, { downtime = [], capacity = 1 }, clock) {
  const spans = downtime.map(({ start, end, amount }) => [
    clock.read(start),
    end == null ? Infinity : clock.read(end),
    (amount ?? capacity) / capacity,
  ]);
  return {
    closed: row.non_working ?? [],
    outages: merged(spans),
    down: merged(spans.filter(([, , share]) => share >= 1)),
    shortages: spans.filter(([, , share]) => share < 1),
  };
}
