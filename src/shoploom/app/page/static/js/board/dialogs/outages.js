// Machines that break down and people who are away, and their return.

import { field, numberInput, select } from "../../base/controls.js";
import { outageOf } from "../../plan/plant.js";
import { isUnderWay, nowOf, present } from "../../plan/present.js";
import { changeDialog, fields, idSelect, optionalNumber, timeJumpHint } from "./change-dialog.js";
import { timeField } from "./time-field.js";

const INTERRUPTIONS = [
  ["", "Resumes if it can, else starts again"],
  ["resume", "Resumes after the repair"],
  ["restart", "Starts again, on any machine"],
];

/** `bar` is the operation that the planner pointed at, if any. */
export function askForBreakdown(plan, propose, bar) {
  const { machines } = plan;
  const machine = idSelect(machines, bar?.machine ?? machines.find((each) => each.bottleneck));
  const proposed = bar && !isUnderWay(plan) ? Math.max(bar.start, present(plan)) : present(plan);
  const period = periodFields("Breaks down at", proposed, plan.clock);
  const interrupted = select(INTERRUPTIONS);
  const change = () => {
    const event = {
      type: "machine_down",
      machine: machine.value,
      interrupted: interrupted.value || undefined,
      ...period.value(),
    };
    return {
      label: `${machine.value} breaks down`,
      request: (current) => ({ now: nowOf(current, event.start), events: [event] }),
    };
  };
  const body = [
    field("Machine", machine, { pointer: "/events/0/machine" }),
    period.node,
    timeJumpHint(plan),
    field("Interrupted work", interrupted, { pointer: "/events/0/interrupted" }),
  ];
  return changeDialog({ title: "Report a breakdown", body, change, plan, propose });
}

export function askForAbsence(plan, propose) {
  const resource = idSelect(plan.resources);
  const amount = numberInput({ placeholder: "All" });
  const period = periodFields("Away from", present(plan), plan.clock);
  const change = () => {
    const event = {
      type: "resource_down",
      resource: resource.value,
      amount: optionalNumber(amount),
      ...period.value(),
    };
    return { label: `${resource.value} is away`, request: () => ({ events: [event] }) };
  };
  const body = [
    fields(
      field("Person or tool", resource, { pointer: "/events/0/resource" }),
      field("How many", amount, { pointer: "/events/0/amount" }),
    ),
    period.node,
  ];
  return changeDialog({ title: "Report an absence", body, change, plan, propose });
}

export function askForRepair(plan, propose) {
  const words = { title: "Report a repair", what: "Machine", when: "Working again at" };
  return askForEnd(plan, propose, "machine", plan.machines, words);
}

export function askForReturn(plan, propose) {
  const words = { title: "Report a return", what: "Person or tool", when: "Back at" };
  return askForEnd(plan, propose, "resource", plan.resources, words);
}

function askForEnd(plan, propose, kind, candidates, { title, what, when }) {
  const out = candidates.filter((each) => outageOf(each, plan.now));
  const subject = idSelect(
    out,
    out.find(({ outages }) => outages.at(-1)[1] === Infinity),
  );
  const at = timeField(when, plan.clock, {
    value: present(plan),
    required: true,
    pointer: "/events/0/at",
  });
  const change = () => {
    const event = { type: `${kind}_up`, [kind]: subject.value, at: at.value() };
    return {
      label: `${subject.value} is back`,
      request: (current) => ({ now: nowOf(current, event.at), events: [event] }),
    };
  };
  const body = [
    fields(field(what, subject, { pointer: `/events/0/${kind}` }), at.node),
    timeJumpHint(plan),
  ];
  return changeDialog({ title, body, change, plan, propose });
}

function periodFields(label, value, clock) {
  const from = timeField(label, clock, { value, required: true, pointer: "/events/0/start" });
  const until = timeField("Expected back at", clock, {
    pointer: "/events/0/end",
    hint: "Leave empty if you don't know.",
  });
  return {
    node: fields(from.node, until.node),
    value: () => ({ start: from.value(), end: until.value() }),
  };
}
