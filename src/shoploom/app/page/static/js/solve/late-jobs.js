// Why each late job is late, and which others could become so.

import { linkButton } from "../base/controls.js";
import { el } from "../base/dom.js";
import { count, percent } from "../base/format.js";
import { card, table } from "../base/surfaces.js";
import { meter, meterLegend } from "./meter.js";

const CAUSES = {
  processing: { label: "Processing", phrase: "of processing" },
  queueing: { label: "Queueing" },
  setups: { label: "Setups", phrase: "of setups" },
  transport_and_waits: { label: "Transport and waits", phrase: "of transport and waits" },
  non_working: { label: "Closed or down", phrase: "with its machine closed or down" },
  other_jobs: { label: "Other jobs", phrase: "waiting for other jobs" },
  resources: { label: "Tools and people", phrase: "waiting for tools or people" },
  material: { label: "Material", phrase: "waiting for material" },
  batching: { label: "Oven loads", phrase: "waiting for the rest of a load" },
  pins: { label: "Pins and holds", phrase: "on hold or waiting for a pinned start" },
  before_start: { label: "Before the plan", phrase: "before the plan began" },
};
const CAUSES_NAMED = 3;

/** `reveal` follows a job in the chart. */
export function lateJobsCard({ lateJobs, clock }, reveal) {
  if (!lateJobs.length) return null;
  const columns = [
    jobColumn(reveal, clock),
    { title: "Late by", look: "number late-by", cell: (job) => clock.duration(job.tardiness) },
    { title: "Where its time went", look: "wide", cell: (job) => job.delays && reason(job, clock) },
  ];
  const present = Object.keys(CAUSES).filter((cause) =>
    lateJobs.some((job) => job.delays && lengthOf(job.delays, cause) > 0),
  );
  const legend = meterLegend(present.map((cause) => [cause, CAUSES[cause].label]));
  const node = card(
    "Why jobs are late",
    `${count(lateJobs.length, "job")}, most delayed first`,
    table(columns, lateJobs),
    legend,
  );
  node.classList.add("late-jobs");
  return node;
}

export function riskCard({ jobs, clock }, reveal) {
  const atRisk = jobs
    .filter((job) => !job.late && job.chanceOnTime < 1)
    .sort((a, b) => a.chanceOnTime - b.chanceOnTime);
  const columns = [
    jobColumn(reveal, clock),
    { title: "Margin", look: "number", cell: (job) => clock.duration(job.due - job.completion) },
    { title: "Chance on time", look: "number", cell: (job) => percent(job.chanceOnTime) },
  ];
  return (
    atRisk.length > 0 &&
    card("Jobs at risk", "On time as planned, but times vary", table(columns, atRisk))
  );
}

function jobColumn(reveal, clock) {
  const cell = (job) => [
    el(
      "div",
      null,
      linkButton(job.id, () => reveal(job), job.id),
    ),
    el("small", null, `due ${clock.deadline(job.due)}`),
  ];
  return { title: "Job", look: "name", cell };
}

function lengthOf(delays, cause) {
  return cause === "queueing"
    ? Object.values(delays.queueing).reduce((sum, length) => sum + length, 0)
    : delays[cause];
}

function reason(job, clock) {
  const part = (cause) => {
    const length = lengthOf(job.delays, cause);
    return {
      look: cause,
      share: length / job.flowTime,
      label: `${CAUSES[cause].label} ${clock.duration(length)}`,
    };
  };
  return el(
    "div",
    { class: "reason" },
    meter(Object.keys(CAUSES).map(part)),
    el("small", null, explanation(job, clock)),
  );
}

function explanation({ delays, due, release }, clock) {
  const { queueing, ...others } = delays;
  const causes = [
    ...Object.entries(queueing).map(([machine, length]) => ({
      length,
      phrase: `queueing for ${machine}`,
    })),
    ...Object.entries(others).map(([cause, length]) => ({ length, phrase: CAUSES[cause].phrase })),
  ];
  const largest = causes
    .filter(({ length }) => length > 0)
    .sort((a, b) => b.length - a.length)
    .slice(0, CAUSES_NAMED);
  const clause = ({ length, phrase }, index) => [
    el("span", null, `${clock.duration(length)} ${phrase}${index + 1 < largest.length ? "," : ""}`),
    " ",
  ];
  return [
    due <= Math.max(release, 0) && "Already due before it could start. ",
    largest.map(clause),
  ];
}
