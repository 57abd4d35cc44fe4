// When can a new order be ready? It is made like a job of the plan, or its steps are typed in.

import { field, iconButton, linkButton, numberInput, select } from "../../base/controls.js";
import { el } from "../../base/dom.js";
import { isBehindTheClock } from "../../plan/present.js";
import { changeDialog, fields } from "./change-dialog.js";
import { timeField } from "./time-field.js";

const OWN_STEPS = "";

export function askForPromise(plan, propose) {
  const { clock, problem } = plan;
  const at = (name) => ({ pointer: `/events/0/job/${name}` });
  const id = el("input", { required: true, autocomplete: "off" });
  const like = select(
    [
      ...problem.jobs.map((job, index) => [`${index}`, `Like ${job.id}`]),
      [OWN_STEPS, "Other steps…"],
    ],
    { onchange: showRouting },
  );
  const quantity = numberInput({ required: true });
  const due = timeField("Wanted by", clock, { hint: "Optional.", ...at("due") });
  const steps = stepList(plan);
  const unscaled = el(
    "p",
    { class: "hint" },
    "This routing's times do not depend on the quantity.",
  );
  const model = () => (like.value === OWN_STEPS ? null : problem.jobs[like.value]);

  function showRouting() {
    const job = model();
    steps.node.hidden = steps.node.disabled = Boolean(job);
    unscaled.hidden =
      !job || job.operations.some((step) => step.options.some((way) => way.per_unit));
    quantity.value = job?.quantity ?? 1;
  }

  function change() {
    const job = {
      ...(model() ? routingOf(model(), quantity.valueAsNumber) : { operations: steps.value() }),
      id: id.value.trim(),
      quantity: quantity.valueAsNumber,
      due: due.value(),
    };
    const request = (current) => ({
      // Even on a plan whose time has run out, nothing can be promised for the past.
      ...(isBehindTheClock(current) && { now: undefined }),
      promise: true,
      events: [{ type: "job_added", job }],
    });
    return { label: `Promise ${job.id}`, request };
  }

  showRouting();
  const body = [
    fields(
      field("Order number", id, at("id")),
      field("Routing", like),
      field("Quantity", quantity, at("quantity")),
      due.node,
    ),
    unscaled,
    steps.node,
  ];
  const action = "Find the date";
  return changeDialog({ title: "Promise an order", body, action, change, plan, propose });
}

/** How a job is made, without what belongs to that one order: dates, pins, links and attributes. */
function routingOf({ id, family, routing, operations, quantity: before = 1 }, quantity) {
  const step = (operation) => ({
    ...operation,
    pin: undefined,
    attributes: undefined,
    size: operation.size && (operation.size * quantity) / before,
    after: operation.after
      ?.filter((link) => (link.job ?? id) === id)
      .map((link) => ({ ...link, job: undefined })),
  });
  return { family, routing, operations: operations.map(step) };
}

function stepList({ machines, clock }) {
  const centres = new Set(machines.map(({ workCenter }) => workCenter).filter(Boolean));
  const places = [
    ...machines.map(({ id }) => [{ machine: id }, id]),
    ...[...centres].map((id) => [{ work_center: id }, `Any in ${id}`]),
  ];
  const rows = el("div", { class: "stack" });
  const more = linkButton("Add a step", () => addStep().querySelector("select").focus());

  function addStep() {
    const place = select(places.map(([, label], index) => [index, label]));
    const remove = iconButton("Remove this step", "close", () => {
      row.remove();
      more.focus();
    });
    const duration = field(`Duration in ${clock.unitName}s`, numberInput({ required: true }));
    const row = el("div", { class: "step" }, field("Where", place), duration, remove);
    rows.append(row);
    return row;
  }

  const operation = (row) => {
    const [place] = places[row.querySelector("select").value];
    return { options: [{ ...place, duration: row.querySelector("input").valueAsNumber }] };
  };
  addStep();
  return {
    node: el("fieldset", { class: "stack", "aria-label": "Steps" }, rows, more),
    value: () => [...rows.children].map(operation),
  };
}
