// Reporting a breakdown or a repair. Each hands a reschedule request to `send`.

import { disclosure, field, select } from "../base/controls.js";
import { openDialog } from "../base/dialog.js";
import { el } from "../base/dom.js";
import { brokenMachines } from "./plan.js";
import { timeField } from "./time-input.js";

const INTERRUPTIONS = [
  ["", "Resumes if it can, else starts again"],
  ["resume", "Resumes after the repair"],
  ["restart", "Starts again, on any machine"],
];
const STABILITIES = [
  ["1", "Only for a real gain"],
  ["0", "Freely"],
];
const DEFAULT_SECONDS = 3;

/** `bar` is the operation that the planner pointed at, if any. */
export function reportBreakdown(plan, bar, send) {
  const { clock, machines } = plan;
  const machine = machineSelect(
    machines,
    bar?.machine ?? machines.find(({ bottleneck }) => bottleneck),
  );
  const from = timeField("Breaks down at", clock, {
    value: Math.max(bar?.start ?? present(plan), plan.now ?? 0),
    required: true,
    pointer: "/now",
  });
  const until = timeField("Expected back at", clock, {
    pointer: "/events/0/end",
    hint: "Leave empty if you don't know.",
  });
  const interrupted = select(INTERRUPTIONS);
  const fields = [
    field("Machine", machine, { pointer: "/events/0/machine" }),
    el("div", { class: "fields" }, from.node, until.node),
    field("Interrupted work", interrupted, { pointer: "/events/0/interrupted" }),
  ];
  const event = () => ({
    type: "machine_down",
    machine: machine.value,
    end: until.value(),
    interrupted: interrupted.value || null,
  });
  return replanDialog("Report a breakdown", plan, fields, (settings) =>
    send({ now: from.value(), events: [event()], ...settings }),
  );
}

export function reportRepair(plan, send) {
  const broken = brokenMachines(plan);
  const machine = machineSelect(
    broken,
    broken.find(({ down }) => down.at(-1)[1] === Infinity),
  );
  const at = timeField("Working again at", plan.clock, {
    value: present(plan),
    required: true,
    pointer: "/now",
  });
  const fields = el(
    "div",
    { class: "fields" },
    field("Machine", machine, { pointer: "/events/0/machine" }),
    at.node,
  );
  const event = () => ({ type: "machine_up", machine: machine.value });
  return replanDialog("Report a repair", plan, fields, (settings) =>
    send({ now: at.value(), events: [event()], ...settings }),
  );
}

function replanDialog(title, { clock }, fields, send) {
  const stability = select(STABILITIES);
  const freeze = el("input", { type: "number", min: 0, step: "any", placeholder: "0" });
  const seconds = el("input", {
    type: "number",
    min: 0,
    step: "any",
    value: DEFAULT_SECONDS,
    required: true,
  });
  const more = el(
    "div",
    { class: "fields" },
    field("Move other work", stability, { pointer: "/stability" }),
    field("Search time in seconds", seconds, { pointer: "/solver/time_limit" }),
    field(`Frozen ${clock.unitName}s`, freeze, {
      pointer: "/freeze",
      hint: "Work that starts this soon keeps its machine and order.",
    }),
  );
  const zone = clock.dated ? ` Times are ${clock.zone.name} time.` : "";
  const lead = el(
    "p",
    { class: "hint" },
    `Work up to that moment stays as planned; the rest is planned anew.${zone}`,
  );
  return openDialog({
    title,
    body: [lead, fields, disclosure("More settings", more)],
    action: "Re-plan",
    failure: "The plan was not changed",
    submit: () =>
      send({
        stability: Number(stability.value),
        freeze: Number(freeze.value),
        solver: { time_limit: seconds.valueAsNumber },
      }),
  });
}

function machineSelect(machines, chosen) {
  return select(
    machines.map(({ id }) => [id, id]),
    { value: chosen?.id },
  );
}

/** The real present if the plan is under way, else the earliest time that can be reported. */
function present({ clock, now, end }) {
  const time = clock.timeOfInstant(Date.now());
  return clock.dated && time > (now ?? 0) && time < end ? time : (now ?? 0);
}
