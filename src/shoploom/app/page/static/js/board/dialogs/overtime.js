import { field, options } from "../../base/controls.js";
import { el } from "../../base/dom.js";
import { HOUR } from "../../base/zone.js";
import { present } from "../../plan/present.js";
import { changeDialog, fields } from "./change-dialog.js";
import { timeField } from "./time-field.js";

const USUAL_LENGTH = 2 * HOUR;

export function askForOvertime(plan, propose) {
  const { clock, problem } = plan;
  const machines = plan.machines.filter(({ stated }) => stated.calendar != null);
  const groups = [
    ["Everything on a calendar", "calendar", problem.calendars],
    ["One machine", "machine", machines],
    ["One person or crew", "resource", plan.resources.filter(({ isPerson }) => isPerson)],
  ];
  // Overtime usually helps where the busiest machine next stops.
  const [busiest] = machines.toSorted((a, b) => b.utilization - a.utilization);
  const group = ([label, kind, items]) =>
    items.length > 0 &&
    el(
      "optgroup",
      { label, "data-kind": kind },
      options(
        items.map(({ id }) => [id, id]),
        kind === "calendar" && busiest?.stated.calendar,
      ),
    );
  const who = el("select", null, groups.map(group));
  const from = busiest?.closed.find(([stop]) => stop > present(plan))?.[0] ?? present(plan);
  const time = (label, name, value) =>
    timeField(label, clock, { value, required: true, pointer: `/events/0/${name}` });
  const start = time("From", "start", from);
  const end = time("Until", "end", from + USUAL_LENGTH / clock.unit.length);
  const change = () => {
    const { kind } = who.selectedOptions[0].parentElement.dataset;
    const period = { start: start.value(), end: end.value() };
    const event = { type: "overtime_added", [kind]: who.value, ...period };
    return {
      label: `Overtime for ${who.value}, ${clock.moment(period.start)} to ${clock.moment(period.end)}`,
      request: () => ({ events: [event] }),
    };
  };
  const hint = "A machine that needs people works only while they are there too.";
  const body = [field("Calendar, machine or person", who, { hint }), fields(start.node, end.node)];
  return changeDialog({ title: "Add overtime", body, change, plan, propose });
}
