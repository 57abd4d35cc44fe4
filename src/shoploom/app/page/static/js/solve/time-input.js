import { field } from "../base/controls.js";
import { el } from "../base/dom.js";
import { MINUTE } from "../base/zone.js";

/** A field for a time of the plan: a date on the shop's clock, or a number where the plan has no dates. */
export function timeField(label, clock, { value, required, ...options }) {
  const input = el(
    "input",
    clock.dated
      ? { type: "datetime-local", required }
      : { type: "number", min: 0, step: "any", required },
  );
  // Rounding up keeps a proposed time from falling before the last re-plan.
  if (value != null)
    input.valueAsNumber = clock.dated ? Math.ceil(clock.wall(value) / MINUTE) * MINUTE : value;
  return {
    node: field(clock.dated ? label : `${label} (${clock.unitName})`, input, options),
    /** As the service takes it, or null if the field is empty. */
    value() {
      if (!input.value) return null;
      return clock.dated
        ? new Date(clock.zone.instant(input.valueAsNumber)).toISOString()
        : input.valueAsNumber;
    },
  };
}
