// What a what-if does to the jobs, against the plan that it started from.

import { linkButton } from "../base/controls.js";
import { count, facts, number } from "../base/format.js";
import { badge, card, table } from "../base/surfaces.js";

const TONES_WORST_FIRST = ["bad", "warn", "good", "info", "plain"];

/** Each is `{id, before, after, tone, text}`, where `before` and `after` are jobs; worst first. */
export function effectsOf(plan) {
  const ids = new Set([...plan.jobsById.keys(), ...plan.base.jobsById.keys()]);
  const effects = [...ids].flatMap((id) => {
    const [before, after] = [plan.base.jobsById.get(id), plan.jobsById.get(id)];
    const [tone, text, size = Infinity] = verdict(before, after, plan) ?? [];
    return tone ? [{ id, before, after, tone, text, size }] : [];
  });
  const rank = ({ tone }) => TONES_WORST_FIRST.indexOf(tone);
  return effects.sort((a, b) => rank(a) - rank(b) || b.size - a.size || 0);
}

/** The totals before and after, in one line. */
export function balanceOf(plan) {
  const { base, clock } = plan;
  const compared = (label, write, value) => {
    const [before, after] = [base, plan].map((each) => write(value(each)));
    return before === after ? `${label}: ${after}, as before` : `${label}: ${before} → ${after}`;
  };
  const duration = (length) => clock.duration(length);
  const hasLateJobs = plan.lateJobs.length + base.lateJobs.length > 0;
  return facts(
    (plan.hasDueDates || base.hasDueDates) &&
      compared("Late jobs", number, ({ lateJobs }) => lateJobs.length),
    hasLateJobs
      ? compared("Total lateness", duration, ({ lateJobs }) =>
          lateJobs.reduce((sum, job) => sum + job.tardiness, 0),
        )
      : compared("Makespan", duration, ({ schedule }) => schedule.metrics.makespan),
    plan.moved.length ? `${count(plan.moved.length, "operation")} moved` : "Nothing moved",
  );
}

export function effectsCard(plan, reveal) {
  const effects = plan.base ? effectsOf(plan) : [];
  const end = (job) => (job?.completion == null ? "–" : plan.clock.moment(job.completion));
  const name = ({ id, after }) => (after ? linkButton(id, () => reveal(after), id) : id);
  const columns = [
    { title: "Job", look: "name", cell: name },
    { title: "Effect", cell: ({ tone, text }) => badge(tone, text) },
    { title: "Old end", look: "number", cell: ({ before }) => end(before) },
    { title: "New end", look: "number", cell: ({ after }) => end(after) },
  ];
  return (
    effects.length > 0 &&
    card("Effect on jobs", `${count(effects.length, "job")}, worst first`, table(columns, effects))
  );
}

function verdict(before, after, plan) {
  if (!after || after.cancelled) {
    // A finished job also leaves the plan, once it is older than `keep_finished`.
    const wasOpen = before && !before.cancelled && !(before.completion <= plan.now);
    return wasOpen ? ["info", "cancelled"] : null;
  }
  if (after.held) return before?.held ? null : ["info", "on hold"];
  if (after.stranded) return before?.stranded && !before.held ? null : ["bad", "cannot finish"];
  if (before && !before.stranded) return change(before, after, plan.clock);
  const news = before ? "back in the plan" : "new";
  return after.late
    ? ["bad", `${news}, ${plan.clock.duration(after.tardiness)} late`]
    : ["info", news];
}

function change(before, after, clock) {
  const by = (length) => clock.duration(Math.abs(length));
  const lateness = after.tardiness - before.tardiness;
  const shift = after.completion - before.completion;
  if (after.missedBy > before.missedBy)
    return ["bad", `misses its deadline by ${by(after.missedBy)}`];
  if (before.missedBy && !after.missedBy) return ["good", "now meets its deadline"];
  if (after.late && !before.late) return ["bad", `becomes ${by(lateness)} late`, lateness];
  if (before.late && !after.late) return ["good", "now on time"];
  if (lateness > 0) return ["warn", `late by ${by(lateness)} more`, lateness];
  if (lateness < 0) return ["good", `late by ${by(lateness)} less`, -lateness];
  if (shift) return ["plain", `${by(shift)} ${shift > 0 ? "later" : "earlier"}`, Math.abs(shift)];
  return null;
}
