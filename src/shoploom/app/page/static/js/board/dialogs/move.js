import { field } from "../../base/controls.js";
import { nameOf } from "../../plan/build.js";
import { machinesFor } from "../../plan/routing.js";
import { changeDialog, fields, idSelect } from "./change-dialog.js";
import { exact, timeField } from "./time-field.js";

/** The change that fixes an operation to a machine and a start. */
export function pinning(bar, machine, start, clock) {
  const { job, operation } = bar;
  const event = { type: "operation_pinned", job: job.id, operation, machine, start: exact(start) };
  return {
    label: `Pin ${nameOf(bar)} to ${machine}, ${clock.moment(start)}`,
    request: () => ({ events: [event] }),
  };
}

export function askForPlace(plan, propose, bar) {
  const machine = idSelect(machinesFor(bar, plan), bar.machine);
  const start = timeField("Starts at", plan.clock, {
    value: bar.start,
    required: true,
    pointer: "/events/0/start",
  });
  return changeDialog({
    title: `Move ${nameOf(bar)}`,
    body: fields(field("Machine", machine, { pointer: "/events/0/machine" }), start.node),
    change: () => pinning(bar, machine.value, start.value(), plan.clock),
    plan,
    propose,
  });
}
