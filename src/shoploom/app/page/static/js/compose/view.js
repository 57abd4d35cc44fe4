// The form for a new schedule.

import { submitSolve } from "../api/solves.js";
import { button } from "../base/controls.js";
import { el } from "../base/dom.js";
import { showFaults } from "../base/faults.js";
import { planAddress } from "../shell/routes.js";
import { examples } from "./examples.js";
import { Goal } from "./goal.js";
import { Source } from "./source.js";

export function composeView(signal) {
  const start = button("Schedule", null, { look: "primary large", type: "submit", disabled: true });
  const outlet = el("div");
  const goal = new Goal(signal);
  const onchange = (request) => {
    start.disabled = goal.node.hidden = !request;
    if (request) goal.adopt(request);
  };
  const source = new Source({ onchange, signal });
  goal.node.hidden = true;

  async function onsubmit(event) {
    event.preventDefault();
    start.disabled = true;
    try {
      location.hash = planAddress((await submitSolve(goal.request())).id);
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
    el("div", { class: "row" }, start),
  );
  const lead = el(
    "p",
    { class: "lead" },
    "Bring your orders and machines, and get a plan for the floor.",
  );
  return el(
    "div",
    { class: "compose stack" },
    el("header", null, el("h1", null, "New schedule"), lead),
    el("div", { class: "card stack" }, source.node, form),
    examples((example) => source.chooseExample(example), signal),
  );
}
