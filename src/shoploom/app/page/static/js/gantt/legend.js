import { el } from "../base/dom.js";

/** Explains the marks that this plan actually has. */
export function legend(plan, grouping) {
  const byMachine = grouping === "machine";
  const anyBar = (test) => plan.bars.some(test);
  const entries = [
    ["setup", "Setup", anyBar((bar) => bar.setups.length)],
    ["closed", "Not working", byMachine && plan.machines.some((machine) => machine.closed.length)],
    ["down", "Down", byMachine && plan.machines.some((machine) => machine.down.length)],
    ["due", "Due date", !byMachine && plan.hasDueDates],
    ["late", "Late job", plan.lateJobs.length],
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
