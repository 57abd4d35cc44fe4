// What the chart's tooltips say.

import { number, percent, sentence } from "../base/format.js";
import { badge } from "../base/surfaces.js";

export function describeBar(bar, { clock }) {
  const { job, machine, previous } = bar;
  const total = (spans) => spans.reduce((sum, [from, to]) => sum + to - from, 0);
  const parts = bar.segments.length > 1 ? ` in ${bar.segments.length} parts` : "";
  return {
    title: `${job.id} · operation ${bar.operation}`,
    rows: [
      ["Machine", machine.id],
      ["Start", clock.moment(bar.start)],
      ["End", clock.moment(bar.end)],
      ["Processing", clock.duration(total(bar.segments)) + parts],
      [
        "Setup",
        bar.setups.length > 0 &&
          `${clock.duration(total(bar.setups))} from ${clock.moment(bar.setupStart)}`,
      ],
      ["Family", bar.family],
      ["Job due", job.due != null && clock.deadline(job.due)],
      ["Was", previous && `${previous.machine.id}, ${clock.moment(previous.start)}`],
    ],
    badges: [
      bar.lost && badge("bad", "Lost to a breakdown"),
      job.late && badge("bad", `Job ${clock.duration(job.tardiness)} late`),
      bar.critical && badge("warn", "Critical"),
      bar.pinned && badge("plain", "Pinned"),
      previous && badge("info", "Moved"),
      ["done", "running"].includes(bar.state) && badge("plain", sentence(bar.state)),
    ].filter(Boolean),
  };
}

export function describeLane({ machine, job }, { clock }) {
  return machine ? describeMachine(machine) : describeJob(job, clock);
}

function describeMachine(machine) {
  return {
    title: machine.id,
    rows: [
      ["Work centre", machine.workCenter],
      ["Utilisation", percent(machine.utilization)],
      ["Operations", number(machine.bars.length)],
    ],
    badges: machine.bottleneck ? [badge("warn", "Bottleneck")] : [],
  };
}

function describeJob(job, clock) {
  return {
    title: job.id,
    rows: [
      ["Due", job.due != null && clock.deadline(job.due)],
      ["Finishes", job.completion != null && clock.moment(job.completion)],
      ["Late by", job.late && clock.duration(job.tardiness)],
      ["Chance on time", job.chanceOnTime != null && percent(job.chanceOnTime)],
    ],
  };
}
