// What the chart's tooltips say.

import { count, number, percent, sentence } from "../base/format.js";
import { badge } from "../base/surfaces.js";
import { lengthOf } from "../plan/spans.js";

const MOST_NAMED = 4;
const MOST_ATTRIBUTES = 8;

export function describeBar(bar, { clock, links }) {
  const { job, machine, previous, load, overlapsNext } = bar;
  const parts = bar.segments.length > 1 ? ` in ${bar.segments.length} parts` : "";
  const linked = (own, other) =>
    named(links.filter((link) => link[own] === bar).map((link) => link[other].job.id));
  return {
    title: `${job.id} · operation ${bar.operation}`,
    rows: [
      ["Machine", machine.id],
      ["Start", clock.moment(bar.start)],
      ["End", clock.moment(bar.end)],
      ["Processing", clock.duration(lengthOf(bar.segments)) + parts],
      [
        "Setup",
        bar.setups.length > 0 &&
          `${clock.duration(lengthOf(bar.setups))} from ${clock.moment(bar.setupStart)}`,
      ],
      ["Needs", named(bar.holds.map(({ id }) => id))],
      ["Load", load && describeLoad(bar)],
      [
        "Overlap",
        overlapsNext &&
          `the next step starts ${clock.duration(lengthOf([overlapsNext]))} before this one ends`,
      ],
      ["Waits for", linked("to", "from")],
      ["Holds up", linked("from", "to")],
      ["Family", bar.family],
      ["Job due", job.due != null && clock.deadline(job.due)],
      ["Deadline", job.deadline != null && clock.deadline(job.deadline)],
      ["Was", previous && `${previous.machine.id}, ${clock.moment(previous.start)}`],
      ...attributes(job.stated, bar.stated),
    ],
    badges: [
      bar.lost && badge("bad", "Lost work"),
      job.missedBy > 0 && badge("bad", `Deadline missed by ${clock.duration(job.missedBy)}`),
      job.late && badge("bad", `Job ${clock.duration(job.tardiness)} late`),
      bar.critical && badge("warn", "Critical"),
      bar.pinned && badge("plain", "Pinned"),
      previous && badge("info", "Moved"),
      bar.state !== "planned" && badge("plain", sentence(bar.state)),
    ].filter(Boolean),
  };
}

export function describeLane({ machine, resource, job }, { clock }) {
  if (job) return describeJob(job, clock);
  const { id, stated, capacity, unlimited, utilization, bottleneck } = machine ?? resource;
  return {
    title: id,
    rows: [
      ["Kind", resource && (resource.isPerson ? "Person or crew" : "Tool")],
      ["Work centre", stated.work_center],
      ["Groups", named(stated.groups ?? [])],
      ["Capacity", unlimited ? "Any number at once" : capacity && number(capacity)],
      ["Utilisation", !unlimited && percent(utilization ?? 0)],
      ["Operations", machine && number(machine.bars.length)],
      ...attributes(stated),
    ],
    badges: bottleneck ? [badge("warn", "Bottleneck")] : [],
  };
}

function describeJob(job, clock) {
  return {
    title: job.id,
    rows: [
      ["Due", job.due != null && clock.deadline(job.due)],
      ["Deadline", job.deadline != null && clock.deadline(job.deadline)],
      ["Finishes", job.completion != null && clock.moment(job.completion)],
      ["Late by", job.late && clock.duration(job.tardiness)],
      ["Chance on time", job.chanceOnTime != null && percent(job.chanceOnTime)],
      ...attributes(job.stated),
    ],
  };
}

function describeLoad(bar) {
  const others = named(bar.load.bars.filter((other) => other !== bar).map(({ job }) => job.id));
  const filling = `${number(bar.load.size)} of ${number(bar.machine.capacity)}`;
  return `${filling}, ${others ? `with ${others}` : "alone"}`;
}

function attributes(...owners) {
  const all = Object.entries(Object.assign({}, ...owners.map((owner) => owner?.attributes)));
  const rows = all.slice(0, MOST_ATTRIBUTES).map(([name, value]) => [name, String(value)]);
  const others = all.length - rows.length;
  return others ? [...rows, ["…", `${count(others, "more attribute")} in the downloads`]] : rows;
}

function named(ids) {
  const distinct = [...new Set(ids)];
  const others = distinct.length - MOST_NAMED;
  return (
    distinct.slice(0, MOST_NAMED).join(", ") + (others > 0 ? ` and ${number(others)} more` : "")
  );
}
