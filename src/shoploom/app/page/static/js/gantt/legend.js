import { el } from "../base/dom.js";

/** Explains the marks that this plan actually has. */
export function legend(plan, grouping) {
  const byMachine = grouping === "machine";
  const anyBar = (test) => plan.bars.some(test);
  const anyLane = (spans) =>
    byMachine && [...plan.machines, ...plan.resources].some((each) => each[spans].length);
  const entries = [
    ["setup", "Setup", anyBar((bar) => bar.setups.length)],
    ["closed", "Not working", anyLane("closed")],
    ["down", "Down or away", anyLane("outages")],
    ["load", "Oven load", byMachine && plan.loads.length],
    ["overlap", "Overlap", anyBar((bar) => bar.overlapsNext)],
    ["linked", "Link between jobs", plan.links.length],
    ["due", "Due date", !byMachine && plan.hasDueDates],
    ["deadline", "Deadline", !byMachine && plan.jobs.some((job) => job.deadline != null)],
    ["late", "Late job", plan.lateJobs.length],
    ["missed", "Deadline missed", plan.jobs.some((job) => job.missedBy)],
    ["pinned", "Pinned", anyBar((bar) => bar.pinned)],
    ["critical", "Critical", anyBar((bar) => bar.critical)],
    ["moved", "Moved", plan.moved.length],
    ["now", "Re-planned from here", plan.now !== null],
    ["done", "Done", anyBar((bar) => bar.state === "done")],
    ["lost", "Lost work", anyBar((bar) => bar.lost)],
  ];
  const entry = ([look, label]) => el("li", null, el("span", { class: `swatch ${look}` }), label);
  return el(
    "ul",
    { class: "legend", "aria-label": "Legend" },
    entries.filter(([, , present]) => present).map(entry),
  );
}
