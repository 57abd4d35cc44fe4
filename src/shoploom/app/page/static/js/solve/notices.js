// What a planner must know about a plan: what it fails to do, and what it had to settle.

import { disclosure, linkButton } from "../base/controls.js";
import { el } from "../base/dom.js";
import { count, number } from "../base/format.js";
import { list, notice } from "../base/surfaces.js";

const MOST_LISTED = 200;

/** `reveal` follows a job in the chart. */
export function planNotices(plan, reveal) {
  const { schedule, jobs, jobsById, clock } = plan;
  const link = (id) => (jobsById.has(id) ? linkButton(id, () => reveal(jobsById.get(id)), id) : id);
  const about = ({ job, operation }, text) => [
    link(job),
    operation && ` · ${operation}`,
    `: ${text}`,
  ];
  const reason = (row) => about(row, row.reason);
  const excess = (row) => about(row, `by ${clock.duration(row.by)}`);
  const message = (remark) => remark.message;
  const listing = (tone, rows, title, write) =>
    rows?.length > 0 && notice(tone, title(rows.length), list(shortened(rows, write)));
  const inLine = (chosen) =>
    shortened(chosen, ({ id }) => link(id)).map((item, index) => [index > 0 && ", ", item]);
  const held = jobs.filter((job) => job.held);
  const stranded = strandedRows(plan);
  return [
    stranded.length > 0 &&
      notice(
        "bad",
        `${count(stranded.length, "operation")} cannot be scheduled`,
        el("p", null, inLine(jobs.filter((job) => job.stranded && !job.held)), " cannot finish."),
        disclosure("Operations and reasons", list(shortened(stranded, reason))),
      ),
    listing("bad", schedule.missed_deadlines, (n) => `${count(n, "deadline")} missed`, excess),
    listing("bad", schedule.exceeded_waits, (n) => `${count(n, "longest wait")} exceeded`, excess),
    listing("warn", schedule.released_pins, (n) => `${count(n, "pin")} could not be kept`, reason),
    listing("warn", schedule.rejected, (n) => `${count(n, "event")} left out`, message),
    listing("warn", schedule.warnings, (n) => count(n, "warning"), message),
    held.length > 0 &&
      notice(
        "plain",
        `${count(held.length, "job")} on hold`,
        el("p", null, inLine(held), ". Choose one to release it."),
      ),
  ];
}

/** The same in a few words each, as `[tone, text]`, for where there is little room. */
export function alarmsOf(plan) {
  const { schedule } = plan;
  const alarm = (tone, rows, noun, ending = "") =>
    rows?.length ? [[tone, count(rows.length, noun) + ending]] : [];
  return [
    ...alarm("bad", strandedRows(plan), "operation", " unscheduled"),
    ...alarm("bad", schedule.missed_deadlines, "deadline", " missed"),
    ...alarm("bad", schedule.exceeded_waits, "longest wait", " exceeded"),
    ...alarm("warn", schedule.released_pins, "pin", " not kept"),
    ...alarm("warn", schedule.rejected, "event", " left out"),
    ...alarm("warn", schedule.warnings, "warning"),
  ];
}

function strandedRows({ schedule, jobsById }) {
  return (schedule.unscheduled ?? []).filter(({ job }) => !jobsById.get(job).held);
}

function shortened(rows, write) {
  const items = rows.slice(0, MOST_LISTED).map(write);
  const others = rows.length - items.length;
  return others ? [...items, `and ${number(others)} more, listed in the JSON download`] : items;
}
