// Everything that a planner can do to a plan. Each action becomes one change of the draft.

import { nameOf } from "../plan/build.js";
import { askForDates } from "./dialogs/dates.js";
import { askForPlace, pinning } from "./dialogs/move.js";
import { askForAbsence, askForBreakdown, askForRepair, askForReturn } from "./dialogs/outages.js";
import { askForOvertime } from "./dialogs/overtime.js";
import { askForProgress } from "./dialogs/progress.js";
import { askForPromise } from "./dialogs/promise.js";
import { askForSnapshot } from "./dialogs/snapshot.js";

/** `propose` throws a refusal, for a dialog to show. `attempt` shows it beside the chart. */
export function boardActions({ plan, propose, attempt, focusDraft }) {
  const dialog = (ask) => async (subject) => {
    if (await ask(plan(), propose, subject)) focusDraft();
  };
  const send = (label, event) =>
    attempt({ label, request: () => ({ events: [event] }) }, `Not possible: ${label}`);
  const aboutJob = (verb, type) => (job) => send(`${verb} ${job.id}`, { type, job: job.id });
  const move = (bar, machine, start) =>
    attempt(pinning(bar, machine.id, start, plan().clock), `${nameOf(bar)} cannot be pinned there`);
  const unpin = (bar) =>
    send(`Unpin ${nameOf(bar)}`, {
      type: "operation_unpinned",
      job: bar.job.id,
      operation: bar.operation,
    });
  return {
    move,
    togglePin: (bar) => (bar.pinned ? unpin(bar) : move(bar, bar.machine, bar.start)),
    hold: aboutJob("Hold", "job_held"),
    release: aboutJob("Release", "job_released"),
    cancel: aboutJob("Cancel", "job_cancelled"),
    place: dialog(askForPlace),
    redate: dialog(askForDates),
    progress: dialog(askForProgress),
    promise: dialog(askForPromise),
    breakdown: dialog(askForBreakdown),
    repair: dialog(askForRepair),
    absence: dialog(askForAbsence),
    comeback: dialog(askForReturn),
    overtime: dialog(askForOvertime),
    snapshot: dialog(askForSnapshot),
  };
}
