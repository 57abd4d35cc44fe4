import { field, numberInput, select } from "../../base/controls.js";
import { nameOf } from "../../plan/build.js";
import { isUnderWay, nowOf, present } from "../../plan/present.js";
import { machinesFor } from "../../plan/routing.js";
import { changeDialog, fields, idSelect, optionalNumber, timeJumpHint } from "./change-dialog.js";
import { timeField } from "./time-field.js";

const STATES = {
  running: "running",
  done: "done",
  paused: "put aside",
  setup: "being set up",
  not_started: "not started",
};

export function askForProgress(plan, propose, bar) {
  const { clock } = plan;
  const at = (name) => ({ pointer: `/events/0/${name}` });
  const state = select(
    Object.entries(STATES).map(([name, words]) => [name, `It is ${words}`]),
    { value: bar.state === "planned" ? "running" : "done", onchange: showFields },
  );
  const machine = idSelect(machinesFor(bar, plan), bar.machine);
  const proposed = isUnderWay(plan) ? present(plan) : Math.max(present(plan), bar.start);
  const time = timeField("As of", clock, { value: proposed, required: true, ...at("at") });
  const began = timeField("Began at", clock, {
    value: Math.min(bar.start, proposed),
    ...at("start"),
  });
  const remaining = numberInput();
  const made = numberInput();
  const begun = [field("On machine", machine, at("machine")), began.node];
  const partial = [
    field(`Work left in ${clock.unitName}s`, remaining, at("remaining")),
    field("Or pieces made", made, at("done_quantity")),
  ];
  const hasBegun = () => state.value !== "not_started";
  const isPartial = () => ["running", "paused"].includes(state.value);

  function showFields() {
    for (const node of begun) node.hidden = !hasBegun();
    for (const node of partial) node.hidden = !isPartial();
  }

  function change() {
    const event = {
      type: "operation_progress",
      job: bar.job.id,
      operation: bar.operation,
      state: state.value,
      at: time.value(),
      ...(hasBegun() && { machine: machine.value, start: began.value() }),
      ...(["done", "paused"].includes(state.value) && { end: time.value() }),
      ...(isPartial() && {
        remaining: optionalNumber(remaining),
        done_quantity: optionalNumber(made),
      }),
    };
    return {
      label: `${nameOf(bar)} is ${STATES[state.value]}`,
      request: (current) => ({ now: nowOf(current, event.at), events: [event] }),
    };
  }

  showFields();
  const body = [
    fields(field("State", state, at("state")), time.node, begun, partial),
    timeJumpHint(plan),
  ];
  return changeDialog({ title: `Progress of ${nameOf(bar)}`, body, change, plan, propose });
}
