// How the search is going, or how it went.

import { hasEnded } from "../api/solves.js";
import { el } from "../base/dom.js";
import { facts, rounded } from "../base/format.js";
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

  function show(solve, { plan, history }) {
    node.hidden = hasEnded(solve) && !plan;
    bar.hidden = hasEnded(solve);
    bar.value = solve.progress.fraction;
    plot.node.hidden = !plan;
    if (!plan) return showWaiting(solve);
    const objective = objectiveMeasure(solve.outline.weights, plan.clock);
    const { elapsed, objective: best } = solve.progress;
    const bound = plan.schedule.lower_bound;
    title.textContent = `${isFront(solve) ? "Best " + objective.label.toLowerCase() : objective.label}: ${objective.write(best)}`;
    state.textContent = facts(stateOf(solve), !isFront(solve) && distanceFromBound(plan.schedule));
    plot.show({ points: history, elapsed, bound, objective });
  }

  function showWaiting({ status }) {
    title.textContent = status === "queued" ? "Waiting for a worker" : "Building the first plan";
    state.textContent =
      status === "queued"
        ? "It starts as soon as one is free."
        : "A method's first run can take a minute to prepare.";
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
