// What to aim for, and for how long to search.

import { fetchJson } from "../api/http.js";
import {
  checkbox,
  disclosure,
  field,
  numberInput,
  options,
  segmented,
  select,
} from "../base/controls.js";
import { el, fill } from "../base/dom.js";
import { METRICS } from "../base/metrics.js";

const MODES = [
  ["single", "One objective"],
  ["front", "Compare trade-offs"],
];
const OBJECTIVES = Object.entries(METRICS).map(([name, { aim, label }]) => [
  name,
  `${aim} (${label.toLowerCase()})`,
]);
const TIMINGS = [
  ["earliest", "As early as possible"],
  ["just_in_time", "Just in time for its due date"],
];
const GIVEN_WEIGHTS = "given";
const DEFAULT_SECONDS = 10;

export class Goal {
  #given = {};
  #mode = segmented("Kind of goal", MODES, "single", () => this.#showMode());
  #objective = select(OBJECTIVES);
  #axes = Object.entries(METRICS).map(([value, { label }]) =>
    checkbox(label, { value, onchange: () => this.#showMode() }),
  );
  #seconds = numberInput({ value: DEFAULT_SECONDS });
  #name = el("input");
  #algorithm = select([["auto", "auto"]]);
  #seed = el("input", { type: "number", min: 0, placeholder: "Random" });
  #variation = numberInput({ max: 100, placeholder: "None" });
  #timing = select(TIMINGS, { onchange: () => this.#showMode() });
  #buffer = numberInput({ placeholder: "0" });
  #bufferField = field("Hours to spare", this.#buffer, {
    pointer: "/due_buffer",
    hint: "Jobs aim to end this long before they are due.",
  });
  #single = field("Objective", this.#objective, { pointer: "/objective" });
  #front = el(
    "fieldset",
    { class: "field", "data-pointer": "/pareto", hidden: true },
    el("legend", null, "Two or three aims to weigh against each other"),
    el(
      "div",
      { class: "choices" },
      this.#axes.map(({ node }) => node),
    ),
    el("p", { class: "field-fault", role: "alert" }),
  );

  constructor(signal) {
    const seconds = field("Search time in seconds", this.#seconds, {
      pointer: "/solver/time_limit",
      hint: "You can stop early and keep the best plan.",
    });
    const more = el(
      "div",
      { class: "fields" },
      field("Start work", this.#timing, { pointer: "/timing" }),
      this.#bufferField,
      field("Name", this.#name, { pointer: "/problem/name" }),
      field("Method", this.#algorithm, { pointer: "/solver/algorithm" }),
      field("Seed", this.#seed, { pointer: "/solver/seed" }),
      field("Variation of times in %", this.#variation, {
        pointer: "/uncertainty",
        hint: "Adds each job's chance of being on time.",
      }),
    );
    this.node = disclosure(
      "Goal and settings",
      this.#mode,
      el("div", { class: "fields goal-fields" }, this.#single, this.#front, seconds),
      more,
    );
    this.node.addEventListener("input", ({ target }) => (target.dataset.chosen = "yes"));
    // The browser cannot point at a faulty field that is folded away.
    this.node.addEventListener("invalid", () => (this.node.open = true), { capture: true });
    this.#listAlgorithms(signal);
    this.#tickAxes(["makespan", "total_cost"]);
  }

  /** Proposes what a request asks for, or what suits its shop, wherever the planner has not chosen. */
  adopt(request) {
    this.#given = request;
    const { problem, objective, pareto, solver, uncertainty } = request;
    const isWeighted = objective != null && typeof objective === "object";
    const usual = problem.jobs.some((job) => job.due != null) ? "weighted_tardiness" : "makespan";
    fill(
      this.#objective,
      options(
        [
          ...(isWeighted ? [[GIVEN_WEIGHTS, "The mix of aims that came with the shop"]] : []),
          ...OBJECTIVES,
        ],
        this.#objective.value,
      ),
    );
    const propose = (control, value) => control.dataset.chosen || (control.value = value);
    propose(this.#objective, isWeighted ? GIVEN_WEIGHTS : (objective ?? usual));
    propose(this.#seconds, solver?.time_limit ?? (solver?.iterations ? "" : DEFAULT_SECONDS));
    propose(this.#algorithm, solver?.algorithm ?? "auto");
    propose(this.#seed, solver?.seed ?? "");
    propose(
      this.#variation,
      uncertainty ? Number(((uncertainty.variation ?? 0.1) * 100).toFixed(4)) : "",
    );
    propose(this.#timing, request.timing ?? "earliest");
    propose(this.#name, problem.name ?? "");
    if (!this.#axes.some(({ input }) => input.dataset.chosen))
      this.#tickAxes(pareto ?? [usual, usual === "makespan" ? "mean_flow_time" : "makespan"]);
    if (!this.#mode.querySelector("[data-chosen]"))
      this.#mode.querySelector(`[value=${pareto ? "front" : "single"}]`).checked = true;
    this.#showMode();
  }

  /** The adopted request with the form's choices applied. */
  request() {
    const { problem, objective, solver, uncertainty } = this.#given;
    const algorithm = this.#algorithm.value || solver?.algorithm;
    const single = this.#objective.value === GIVEN_WEIGHTS ? objective : this.#objective.value;
    return {
      ...this.#given,
      problem: { ...problem, name: this.#name.value.trim() || null },
      objective: this.#wantsFront ? null : single,
      pareto: this.#wantsFront ? this.#tickedAxes : null,
      timing: this.#timing.value,
      due_buffer: this.#dueBuffer,
      uncertainty: this.#variation.value
        ? { ...uncertainty, variation: this.#variation.valueAsNumber / 100 }
        : null,
      solver: {
        ...solver,
        algorithm,
        options: algorithm === (solver?.algorithm ?? "auto") ? solver?.options : null,
        time_limit: this.#seconds.value ? this.#seconds.valueAsNumber : null,
        seed: this.#seed.value ? this.#seed.valueAsNumber : null,
      },
    };
  }

  get #wantsFront() {
    return this.#mode.querySelector(":checked").value === "front";
  }

  get #dueBuffer() {
    if (this.#bufferField.hidden) return undefined;
    const seconds = Math.round(this.#buffer.valueAsNumber * 3600);
    return this.#buffer.value ? `PT${seconds}S` : this.#given.due_buffer;
  }

  get #tickedAxes() {
    return this.#axes.filter(({ input }) => input.checked).map(({ input }) => input.value);
  }

  #tickAxes(names) {
    for (const { input } of this.#axes) input.checked = names.includes(input.value);
  }

  #showMode() {
    this.#single.hidden = this.#wantsFront;
    this.#front.hidden = !this.#wantsFront;
    this.#bufferField.hidden = this.#timing.value !== "just_in_time";
    const isSound = !this.#wantsFront || [2, 3].includes(this.#tickedAxes.length);
    this.#axes[0].input.setCustomValidity(isSound ? "" : "Tick two or three aims.");
  }

  // Without the list the form still works, with the default method.
  async #listAlgorithms(signal) {
    const listing = await fetchJson("algorithms", { signal }).catch(() => null);
    if (listing)
      fill(
        this.#algorithm,
        options(
          listing.items.map(({ name }) => [name, name]),
          this.#algorithm.value,
        ),
      );
  }
}
