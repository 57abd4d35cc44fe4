// What a re-plan changed: in brief above the chart, and operation by operation below it.

import { disclosure, linkButton } from "../base/controls.js";
import { el } from "../base/dom.js";
import { count, number } from "../base/format.js";
import { objectiveMeasure } from "../base/metrics.js";
import { card, list, notice, table } from "../base/surfaces.js";
import { solveAddress } from "../shell/routes.js";
import { brokenMachines } from "./plan.js";

const MOST_LISTED = 200;
const MOST_NAMED = 5;

export function changeNotices(solve, plan) {
  const { changes, unscheduled, released_pins: pins } = plan.schedule;
  return [
    changes && summary(solve, plan),
    unscheduled?.length > 0 && stranded(unscheduled, plan.strandedJobs),
    pins?.length > 0 &&
      notice("warn", `${count(pins.length, "pin")} had to be released`, reasons(pins)),
  ];
}

export function movesCard({ moved, clock }, reveal) {
  const operation = (bar, key = `${bar.job.id}/${bar.operation}`) =>
    linkButton(`${bar.job.id} · ${bar.operation}`, () => reveal(bar), key);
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

function summary(solve, plan) {
  const { clock, now } = plan;
  const outage = ({ id, down }) => {
    const [, end] = down.find(([, to]) => to > now);
    return `${id} is down ${end === Infinity ? "until further notice" : `until ${clock.moment(end)}`}.`;
  };
  const sentences = [...brokenMachines(plan).map(outage), movement(plan), gain(solve, plan)].filter(
    Boolean,
  );
  const back = el("a", { href: solveAddress(solve.parent) }, "Previous plan");
  return notice(
    "info",
    `Re-planned from ${clock.moment(now)}`,
    el("p", null, sentences.join(" "), " ", back),
  );
}

function movement({ schedule: { changes } }) {
  if (!changes.moved && !changes.reassigned) return "No operation had to move.";
  return `${count(changes.moved, "operation")} moved, ${changes.reassigned ? number(changes.reassigned) : "none"} to another machine.`;
}

function gain(solve, { schedule: { objective, changes }, clock }) {
  const { label, write } = objectiveMeasure(solve.outline.weights, clock);
  const delayed = changes.right_shift_objective;
  return (
    delayed > objective &&
    `${label} is ${write(objective)}; only delaying the old plan would give ${write(delayed)}.`
  );
}

function stranded(operations, jobs) {
  const others = jobs.length > MOST_NAMED ? ` and ${number(jobs.length - MOST_NAMED)} more` : "";
  const affected = el(
    "p",
    null,
    `Until a machine is back, ${jobs.slice(0, MOST_NAMED).join(", ")}${others} cannot finish.`,
  );
  return notice(
    "bad",
    `${count(operations.length, "operation")} cannot be scheduled`,
    affected,
    disclosure("Operations and reasons", reasons(operations)),
  );
}

function reasons(rows) {
  const items = rows
    .slice(0, MOST_LISTED)
    .map(({ job, operation, reason }) => [el("b", null, `${job} · ${operation}: `), reason]);
  return list(
    rows.length > MOST_LISTED
      ? [...items, `And ${number(rows.length - MOST_LISTED)} more, listed in the JSON download.`]
      : items,
  );
}
