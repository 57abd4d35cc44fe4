// How the search is going, or how it went.

import { hasEnded } from "../api/solves.js";
import { el } from "../base/dom.js";
import { count, facts, rounded } from "../base/format.js";
import { objectiveMeasure } from "../base/metrics.js";
import { convergencePlot } from "../charts/convergence.js";
import { isFront, STOP_REASONS } from "./wording.js";

export function searchCard(signal) {
  const [title, state] = [el("h2"), el("small")];
  const bar = el("progress", { "aria-label": "Search progress" });
  const plot = convergencePlot(signal);
  const node = el(
    "section",
    { class: "card stack search", "aria-label": "Search", hidden: true },
    el("header", null, title, state),
    bar,
    plot.node,
  );

  function show(solve, { plan, history, front }) {
    // A front has no one objective to converge: its own plot shows how it grows.
    const hasCurve = Boolean(plan) && !isFront(solve);
    node.hidden = hasEnded(solve) && !hasCurve;
    bar.hidden = hasEnded(solve);
    bar.value = solve.progress.fraction;
    plot.node.hidden = !hasCurve;
    if (hasCurve) showCurve(solve, plan, history);
    else if (front) say(`${count(front.length, "plan")} to choose from so far`, stateOf(solve));
    else if (solve.status === "queued")
      say("Waiting for a worker", "It starts as soon as one is free.");
    else say("Building the first plan", "A method's first run can take a minute to prepare.");
  }

  function showCurve(solve, { schedule, clock }, points) {
    const objective = objectiveMeasure(solve.outline.weights, clock);
    const { elapsed, objective: best } = solve.progress;
    say(
      `${objective.label}: ${objective.write(best)}`,
      facts(stateOf(solve), distanceFromBound(schedule)),
    );
    plot.show({ points, elapsed, bound: schedule.lower_bound, objective });
  }

  function say(heading, detail) {
    title.textContent = heading;
    state.textContent = detail;
  }

  return { node, show };
}

function stateOf(solve) {
  const { progress, outline, stop_reason: reason } = solve;
  const elapsed = rounded(progress.elapsed);
  if (hasEnded(solve)) return `${STOP_REASONS[reason] ?? "Ended"} after ${elapsed} s`;
  return `Searching: ${elapsed}${outline.time_limit ? ` of ${rounded(outline.time_limit)}` : ""} s`;
}

// A loose bound says nothing about the plan, so only a close one is mentioned.
function distanceFromBound({ objective, lower_bound: bound, optimal }) {
  const gap = (objective - bound) / bound;
  return (
    !optimal &&
    bound > 0 &&
    gap > 0 &&
    gap <= 0.25 &&
    `within ${Math.ceil(gap * 1000) / 10}% of optimal`
  );
}
