import { field } from "../../base/controls.js";
import { el } from "../../base/dom.js";
import { MINUTE } from "../../base/zone.js";

/** A field for a time of the plan: a date on the shop's clock, or a number where the plan has no dates. */
export function timeField(label, clock, { value, required, ...options }) {
  const input = el(
    "input",
    clock.dated ? { type: "datetime-local", required } : { type: "number", step: "any", required },
  );
  if (value != null)
    input.valueAsNumber = clock.dated ? Math.floor(clock.wall(value) / MINUTE) * MINUTE : value;
  const proposed = input.value;
  return {
    input,
    node: field(clock.dated ? label : `${label} (${clock.unitName})`, input, options),
    isChanged: () => input.value !== proposed,
    /** In the plan's unit, or nothing if the field is empty. A proposed time keeps its seconds. */
    value() {
      if (!input.value) return undefined;
      if (input.value === proposed) return exact(value);
      return exact(clock.dated ? clock.timeOfWall(input.valueAsNumber) : input.valueAsNumber);
    },
  };
}

/** The service counts in millionths of the time unit. */
export function exact(time) {
  return Number(time.toFixed(6));
}
