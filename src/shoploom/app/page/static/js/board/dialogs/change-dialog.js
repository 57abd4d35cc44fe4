// The frame that the dialogs of the board share.

import { disclosure, field, numberInput, select } from "../../base/controls.js";
import { openDialog } from "../../base/dialog.js";
import { el } from "../../base/dom.js";
import { isUnderWay } from "../../plan/present.js";

const STABILITIES = [
  ["1", "Only for a real gain"],
  ["0", "Freely"],
];

/** `change` reads the fields and gives a change (see draft.js). Resolves to whether it was made. */
export function changeDialog({ title, plan: { clock }, body, action, change, propose }) {
  const stability = select(STABILITIES);
  const freeze = numberInput({ placeholder: "0" });
  const seconds = numberInput({ placeholder: "A quick search" });
  const more = fields(
    field("Move other work", stability, { pointer: "/stability" }),
    field("Search time in seconds", seconds, { pointer: "/solver/time_limit" }),
    field(`Frozen ${clock.unitName}s`, freeze, {
      pointer: "/freeze",
      hint: "Work that starts this soon keeps its machine and order.",
    }),
  );
  const zone = clock.dated ? ` Times are ${clock.zone.name} time.` : "";
  const lead = el("p", { class: "hint" }, `The plan changes only if you keep the result.${zone}`);
  return openDialog({
    title,
    body: [lead, body, disclosure("More settings", more)],
    action: action ?? "Show the effect",
    failure: "This cannot be planned",
    submit() {
      const { label, request } = change();
      const settings = {
        stability: Number(stability.value),
        freeze: Number(freeze.value),
        ...(seconds.value && { solver: { time_limit: seconds.valueAsNumber } }),
      };
      return propose({ label, request: (plan) => ({ ...settings, ...request(plan) }) });
    },
  });
}

/** A warning for a report that will move the plan's time on (see present.js). */
export function timeJumpHint(plan) {
  return (
    !isUnderWay(plan) &&
    el("p", { class: "hint" }, "Other work until then counts as done as planned.")
  );
}

export function fields(...children) {
  return el("div", { class: "fields" }, children);
}

/** A list of machines, resources or jobs. */
export function idSelect(items, chosen) {
  return select(
    items.map(({ id }) => [id, id]),
    { value: chosen?.id },
  );
}

export function optionalNumber(input) {
  return input.value ? input.valueAsNumber : undefined;
}
