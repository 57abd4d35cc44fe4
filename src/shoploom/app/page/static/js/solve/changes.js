// What a revision changed: in brief, and operation by operation.

import { linkButton } from "../base/controls.js";
import { el } from "../base/dom.js";
import { count, number } from "../base/format.js";
import { objectiveMeasure } from "../base/metrics.js";
import { card, notice, table } from "../base/surfaces.js";
import { nameOf } from "../plan/build.js";
import { outageOf } from "../plan/plant.js";
import { solveAddress } from "../shell/routes.js";

export function revisionNotice(solve, plan) {
  const { clock, now } = plan;
  if (!solve.parent || !plan.schedule.changes) return null;
  const outage = (word) => (subject) => {
    const [, end] = outageOf(subject, now) ?? [];
    const until = end === Infinity ? "further notice" : end && clock.moment(end);
    return until && `${subject.id} is ${word} until ${until}.`;
  };
  const sentences = [
    ...plan.machines.map(outage("down")),
    ...plan.resources.map(outage("short or away")),
    movement(plan),
    gain(solve, plan),
  ];
  const back = !plan.base && el("a", { href: solveAddress(solve.parent) }, "Previous revision");
  return notice(
    "info",
    `Re-planned from ${clock.moment(now)}`,
    el("p", null, sentences.filter(Boolean).join(" "), " ", back),
  );
}

export function movesCard({ moved, clock }, reveal) {
  const operation = (bar) => linkButton(nameOf(bar), () => reveal(bar.job, bar), nameOf(bar));
  const machine = ({ machine: now, previous }) =>
    previous.machine === now ? now.id : el("strong", null, `${previous.machine.id} → ${now.id}`);
  const shift = ({ start, previous }) =>
    `${start > previous.start ? "+" : ""}${clock.duration(start - previous.start)}`;
  const columns = [
    { title: "Operation", cell: operation },
    { title: "Machine", cell: machine },
    { title: "New start", look: "number", cell: (bar) => clock.moment(bar.start) },
    { title: "Shift", look: "number", cell: shift },
  ];
  return (
    moved.length > 0 &&
    card("What moved", `${count(moved.length, "operation")}, soonest first`, table(columns, moved))
  );
}

function movement({ moved }) {
  if (!moved.length) return "No operation had to move.";
  const reassigned = moved.filter(({ machine, previous }) => machine !== previous.machine).length;
  return `${count(moved.length, "operation")} moved, ${reassigned ? number(reassigned) : "none"} to another machine.`;
}

function gain(solve, { schedule: { objective, changes }, clock }) {
  const { label, write } = objectiveMeasure(solve.outline.weights, clock);
  const delayed = changes.right_shift_objective;
  return (
    delayed > objective &&
    `${label} is ${write(objective)}; only delaying the old plan would give ${write(delayed)}.`
  );
}
