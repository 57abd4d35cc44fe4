// The rows of the chart, indexed so that painting and pointing cost only what is in view.

import { percent } from "../base/format.js";
import { firstIndex } from "../base/numbers.js";

class Lane {
  constructor({ bars, closed = [], down = [], ...details }) {
    Object.assign(this, details, { closed, down });
    this.bars = [...bars].sort((a, b) => a.setupStart - b.setupStart || a.end - b.end);
    // Bars can overlap (a setup ahead of its job's arrival), so ends alone are not in order.
    let latest = -Infinity;
    this.latestEnds = this.bars.map((bar) => (latest = Math.max(latest, bar.end)));
  }

  between(from, to) {
    const first = firstIndex(this.latestEnds, (end) => end >= from);
    return this.bars.slice(
      first,
      firstIndex(this.bars, (bar) => bar.setupStart > to),
    );
  }

  /** The bar at a time, give or take `slack`. Processing wins over another operation's setup. */
  at(time, slack) {
    const near = this.between(time - slack, time + slack).filter((bar) => bar.end >= time - slack);
    return near.find((bar) => bar.start <= time && time <= bar.end) ?? near.at(-1);
  }

  nearest(time) {
    return this.bars[
      Math.min(
        firstIndex(this.latestEnds, (end) => end > time),
        this.bars.length - 1,
      )
    ];
  }
}

export function lanesOf(plan, grouping) {
  return grouping === "machine"
    ? plan.machines.map(machineLane)
    : plan.jobs.map((job) => jobLane(job, plan.clock));
}

function machineLane(machine) {
  const { id, bars, closed, down, utilization, bottleneck } = machine;
  return new Lane({
    machine,
    label: id,
    note: percent(utilization),
    tone: bottleneck ? "warn" : "muted",
    bars,
    closed,
    down,
  });
}

function jobLane(job, clock) {
  const note = job.late ? `+${clock.duration(job.tardiness)}` : "";
  return new Lane({ job, label: job.id, note, tone: "bad", bars: job.bars });
}
