// The form for a new schedule.

import { submitSolve } from "../api/solves.js";
import { button } from "../base/controls.js";
import { el } from "../base/dom.js";
import { showFaults } from "../base/faults.js";
import { openSolve } from "../shell/routes.js";
import { Goal } from "./goal.js";
import { Source } from "./source.js";

export function composeView(signal) {
  const start = button("Schedule", null, { look: "primary large", type: "submit", disabled: true });
  const hint = el("small", null, "Needs a valid file or an example.");
  const outlet = el("div");
  const goal = new Goal(signal);
  const source = new Source((request) => {
    start.disabled = !request;
    hint.hidden = Boolean(request);
    if (request) goal.adopt(request);
  }, signal);

  async function onsubmit(event) {
    event.preventDefault();
    start.disabled = true;
    try {
      openSolve((await submitSolve(goal.request())).id);
    } catch (error) {
      showFaults(form, outlet, "The solve was not started", error);
      start.disabled = !source.request;
    }
  }

  const form = el(
    "form",
    { class: "stack", onsubmit },
    goal.node,
    outlet,
    el("div", { class: "row" }, start, hint),
  );
  const lead = el(
    "p",
    { class: "lead" },
    "Bring your orders and machines, say what matters, and get a plan for the floor.",
  );
  return el(
    "div",
    { class: "compose stack" },
    el("header", null, el("h1", null, "New schedule"), lead),
    source.node,
    form,
  );
}
