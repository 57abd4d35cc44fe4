// The rows of the chart, indexed so that painting and pointing cost only what is in view.
// A "mark" is an operation as one lane shows it: its own bar, or its hold on a person or tool.

import { percent } from "../base/format.js";
import { clamp, extent, firstIndex } from "../base/numbers.js";
import { stack } from "./stacking.js";

const GROWTH_PER_TRACK = 0.4;
const TALLEST = 2.2;
const INSET = 5;

class Lane {
  closed = [];
  down = [];
  shortages = [];
  note = "";
  /** Its height, in ordinary lanes. */
  size = 1;
  /** The amount that fills its height. */
  depth = 1;

  /** A lane with a `capacity` fills from the bottom, so that it reads as a load. */
  constructor({ marks, isStacked, ...details }) {
    Object.assign(this, details);
    this.marks = marks.sort((a, b) => a.from - b.from || a.end - b.end);
    for (const mark of marks) mark.lane = this;
    // Marks can overlap, so ends alone are not in order.
    let latest = -Infinity;
    this.latestEnds = marks.map((mark) => (latest = Math.max(latest, mark.end)));
    if (!isStacked || !marks.length) return;
    this.depth = Math.max(stack(marks), this.capacity ?? 0);
    const tracks = this.depth / extent(marks.map(({ amount }) => amount))[0];
    this.size = clamp(1 + (tracks - 1) * GROWTH_PER_TRACK, 1, TALLEST);
  }

  between(from, to) {
    const first = firstIndex(this.latestEnds, (end) => end >= from);
    const last = firstIndex(this.marks, (mark) => mark.from > to);
    return this.marks.slice(first, last).filter((mark) => mark.end >= from);
  }

  /** Where a mark lies on the canvas, up and down. Without one, the room for all of them. */
  band(view, { offset, amount } = { offset: 0, amount: this.depth }) {
    const [top, room] = [view.y(this.index) + INSET, view.heightOf(this.index) - 2 * INSET - 1];
    const above = this.capacity ? this.depth - offset - amount : offset;
    const [upper, lower] = [above, above + amount].map((at) =>
      Math.round((room * at) / this.depth),
    );
    const gap = lower < room && lower - upper > 3 ? 1 : 0;
    return { top: top + upper, height: Math.max(1, lower - upper - gap) };
  }

  /** The mark nearest to a height at a time. Work wins over another operation's setup or pause. */
  at(view, time, slack, y) {
    const distance = (mark) => {
      const { top, height } = this.band(view, mark);
      const works = mark.segments.some(([from, to]) => from <= time && time <= to);
      return Math.max(0, top - y, y - top - height) + (works ? 0 : 0.5);
    };
    return this.between(time - slack, time + slack).sort((a, b) => distance(a) - distance(b))[0];
  }

  nearest(time) {
    const index = firstIndex(this.latestEnds, (end) => end > time);
    return this.marks[Math.min(index, this.marks.length - 1)];
  }
}

/** Machines and jobs come in the plan's order, so their `index` is also their lane's. */
export function lanesOf(plan, grouping) {
  const lanes =
    grouping === "machine"
      ? [...plan.machines.map(machineLane), ...resourceLanes(plan.resources)]
      : plan.jobs.map((job) => jobLane(job, plan.clock));
  lanes.forEach((lane, index) => (lane.index = index));
  return lanes;
}

function barMark(bar, amount) {
  const { setupStart: from, start, end, segments, setups } = bar;
  return { bar, from, start, end, segments, setups, amount, offset: 0 };
}

function holdMark({ bar, start, end, amount = 1 }) {
  return { bar, from: start, start, end, segments: [[start, end]], setups: [], amount, offset: 0 };
}

function busyLane(subject, details) {
  const { id, closed, down, shortages, capacity, utilization, bottleneck, unlimited } = subject;
  return new Lane({
    label: id,
    note: unlimited ? "∞" : percent(utilization ?? 0),
    tone: bottleneck ? "warn" : "muted",
    closed,
    down,
    shortages,
    capacity,
    ...details,
  });
}

function machineLane(machine) {
  const { bars, capacity, unlimited } = machine;
  // A load in which one part is tiny would otherwise hide that part.
  const amountOf = ({ size }) => (capacity ? Math.max(size ?? capacity, capacity / 100) : 1);
  const marks = bars.map((bar) => barMark(bar, amountOf(bar)));
  return busyLane(machine, { machine, marks, isStacked: unlimited || capacity > 0 });
}

function resourceLanes(resources) {
  if (!resources.length) return [];
  const lane = (resource) =>
    busyLane(resource, { resource, marks: resource.holds.map(holdMark), isStacked: true });
  const heading = new Lane({ label: "People and tools", isHeading: true, size: 0.75, marks: [] });
  return [heading, ...resources.map(lane)];
}

function jobLane(job, clock) {
  const lateness = job.late ? `+${clock.duration(job.tardiness)}` : "";
  return new Lane({
    job,
    label: job.id,
    note: job.held ? "on hold" : job.stranded ? "stuck" : lateness,
    tone: job.held ? "muted" : "bad",
    marks: job.bars.map((bar) => barMark(bar, 1)),
    isStacked: true,
  });
}
