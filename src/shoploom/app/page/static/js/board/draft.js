// The planner's changes that are not kept yet: a run of what-ifs, each built on the one before.
// A change is `{label, request}`, where `request` gives the body of a reschedule for a plan.

import { adoptSolve, deleteSolve, endedSolve, fetchSolve, reschedule } from "../api/solves.js";
import { nowOf } from "../plan/present.js";
import { fetchPlan } from "../solve/loader.js";

/** Short, since the planner waits for it. The first repair shows well before the end. */
const QUICK_SEARCH = { time_limit: 2, stall_limit: 0.4 };

export class Draft {
  /** Each is `{id, change}`. The change is unknown for a what-if that was made elsewhere. */
  steps = [];

  /** `base` is the plan that the changes start from. */
  constructor(base) {
    this.base = base;
  }

  /** Takes up a what-if that exists already, with those under it. */
  static async resume(whatIf, signal) {
    const steps = [];
    let solve = whatIf;
    for (; solve.what_if; solve = await fetchSolve(solve.parent, { signal }))
      steps.unshift({ id: solve.id });
    return Object.assign(new Draft(await fetchPlan(solve.id, { signal })), { steps });
  }

  get id() {
    return this.steps.at(-1)?.id;
  }

  get canBeRepeated() {
    return this.steps.every(({ change }) => change);
  }

  /** `plan` is the outcome of the steps so far. */
  async add(change, plan) {
    const { events = [], ...request } = change.request(plan);
    const { id } = await reschedule(plan.solveId, plan.point, {
      now: nowOf(plan),
      solver: QUICK_SEARCH,
      ...request,
      // A fresh export states its own due dates.
      events: [...events, ...(request.problem ? [] : commitments(plan, events))],
      what_if: true,
    });
    this.steps.push({ id, change });
  }

  async undo() {
    await remove(this.id);
    this.steps.pop();
  }

  async discard() {
    while (this.steps.length) await this.undo();
  }

  /** Makes the outcome, `plan`, the latest revision. It is refused with 409 if that has changed. */
  async keep(plan) {
    if (!commitments(plan).length) return adoptSolve(this.id);
    // Freezing all of the plan keeps it as the planner saw it.
    await this.add({ request: () => ({ freeze: plan.end, solver: { time_limit: 0.1 } }) }, plan);
    try {
      await endedSolve(this.id);
      return await adoptSolve(this.id);
    } catch (error) {
      await this.undo();
      throw error;
    }
  }

  /** The same changes made to another revision, as a new draft. This one stays if they fail. */
  async repeatOn(solveId) {
    const outcome = async (id) => fetchPlan((await endedSolve(id)).id);
    const draft = new Draft(await outcome(solveId));
    try {
      for (const { change } of this.steps)
        await draft.add(change, draft.id ? await outcome(draft.id) : draft.base);
    } catch (error) {
      await draft.discard();
      throw error;
    }
    await this.discard();
    return draft;
  }
}

/** The promises that are later than their job's due date, or whose job has none. */
export function unsecuredPromises({ schedule, jobsById }) {
  return (schedule.promises ?? []).filter(
    ({ job, completion }) => completion != null && !(jobsById.get(job)?.due >= completion),
  );
}

// Later revisions protect only due dates, so a promise becomes one, unless `events` deal with it.
function commitments(plan, events = []) {
  const isSettled = (job) =>
    events.some((event) => event.job === job && (event.due || event.type === "job_cancelled"));
  return unsecuredPromises(plan)
    .filter(({ job }) => !isSettled(job))
    .map(({ job, completion }) => ({ type: "job_changed", job, due: completion }));
}

function remove(id) {
  return deleteSolve(id).catch((error) => {
    if (error.status !== 404) throw error;
  });
}
