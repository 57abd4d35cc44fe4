// The job that is being followed and its chosen operation, with what can be done to them.

import { iconButton, linkButton } from "../base/controls.js";
import { el } from "../base/dom.js";
import { count, facts } from "../base/format.js";
import { isMovable } from "../plan/present.js";

/** Without `actions` it only informs. */
export function inspector({ job, bar }, { clock }, actions, clear) {
  // The key keeps the keyboard on a control whose label changes.
  const act = (label, name, subject, key = name) =>
    linkButton(label, () => actions[name](subject), key);
  const line = (text, controls) =>
    el("div", { class: "row spread" }, text, el("div", { class: "row actions" }, controls));
  const isOpen = job.stranded || job.bars.some(({ state }) => state !== "done");
  const aboutJob = actions &&
    isOpen &&
    !job.cancelled && [
      act("Change dates", "redate", job),
      job.held ? act("Release", "release", job, "hold") : act("Hold", "hold", job),
      act("Cancel job", "cancel", job),
    ];
  const aboutOperation = actions &&
    bar && [
      isMovable(bar) && act("Move", "place", bar),
      isMovable(bar) && act(bar.pinned ? "Unpin" : "Pin", "togglePin", bar),
      !bar.lost && act("Report progress", "progress", bar),
      act("Report a breakdown", "breakdown", bar),
    ];
  const close = iconButton("Stop following this job", "close", clear);
  close.dataset.key = "clear";
  return [
    el(
      "div",
      null,
      line(jobFacts(job, clock), aboutJob),
      bar && line(operationFacts(bar, clock), aboutOperation),
    ),
    close,
  ];
}

function jobFacts(job, clock) {
  const attributes = Object.entries(job.stated?.attributes ?? {}).map((pair) => pair.join(": "));
  const text = facts(
    count(job.steps.size || job.bars.length, "operation"),
    standing(job, clock),
    job.due != null && `due ${clock.deadline(job.due)}`,
    job.late && `${clock.duration(job.tardiness)} late`,
    job.missedBy > 0 && `misses its deadline by ${clock.duration(job.missedBy)}`,
  );
  return el(
    "p",
    null,
    el("strong", null, job.id),
    ` · ${text}${attributes.length ? " · " : ""}`,
    el("small", null, facts(...attributes)),
  );
}

function standing(job, clock) {
  if (job.cancelled) return "cancelled";
  if (job.held) return "on hold";
  return job.completion == null ? "cannot finish" : `finishes ${clock.moment(job.completion)}`;
}

function operationFacts(bar, clock) {
  const text = facts(
    `Operation ${bar.operation} on ${bar.machine.id}`,
    `${clock.moment(bar.start)} to ${clock.moment(bar.end)}`,
    bar.state !== "planned" && bar.state,
    bar.pinned && "pinned",
  );
  return el("p", null, text);
}
