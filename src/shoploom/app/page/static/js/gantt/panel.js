// The Gantt chart with its tools, its legend and the job being followed.

import { button, iconButton, linkButton, options, segmented } from "../base/controls.js";
import { el, fill, refill } from "../base/dom.js";
import { count, facts } from "../base/format.js";
import { Chart } from "./chart.js";
import { ZOOM_STEP } from "./keyboard.js";
import { legend } from "./legend.js";

const GROUPINGS = [
  ["machine", "By machine"],
  ["job", "By job"],
];
const COLOURS = {
  job: (bar) => bar.job.index,
  family: (bar) => bar.familyIndex,
  machine: (bar) => bar.machine.index,
};
const HIGHLIGHTS = {
  all: { label: "Everything", test: null },
  late: { label: "Late jobs", test: (bar) => bar.job.late },
  critical: { label: "Critical", test: (bar) => bar.critical },
  moved: { label: "What moved", test: (bar) => bar.previous },
};

export class GanttPanel {
  #chart;
  #grouping = "machine";
  #selected = null;
  #onBreakdown;
  #highlight = el("select", { onchange: () => this.#select() });
  #colour = el("select", { onchange: () => this.#restyle() });
  #search = el("input", {
    type: "search",
    placeholder: "Find a job",
    "aria-label": "Find a job",
    oninput: () => this.#find(),
  });
  #selection = el("div", { class: "gantt-selection row spread", hidden: true });
  #foot = el("div", { class: "gantt-foot row spread" });

  /** `onBreakdown` is called with the operation during which its machine is to break down. */
  constructor(onBreakdown, signal) {
    this.#onBreakdown = onBreakdown;
    this.#chart = new Chart((bar) => this.#select(bar), signal);
    const { node, announcer } = this.#chart;
    this.node = el(
      "section",
      { class: "card gantt", "aria-label": "Schedule" },
      this.#tools(),
      node,
      this.#selection,
      this.#foot,
      announcer,
    );
  }

  /** Shows a plan. A better plan of the same solve keeps the zoom and the job being followed. */
  show(plan) {
    this.#chart.show(plan, this.#grouping);
    this.#offerChoices(plan);
    const { clock } = plan;
    const help = facts(
      clock.dated && `${clock.zone.name} time`,
      "Drag to pan, Ctrl + scroll to zoom",
    );
    fill(this.#foot, legend(plan, this.#grouping), el("small", null, help));
    const followed = this.#selected && plan.jobs[this.#selected.job.index].bars;
    this.#select(followed?.find((bar) => bar.operation === this.#selected.operation));
  }

  /** Follows the job of an operation and scrolls to it. */
  reveal(bar) {
    if (!bar) return;
    this.#select(bar);
    this.#scrollTo(bar);
    this.node.scrollIntoView({ block: "nearest", behavior: "smooth" });
  }

  #tools() {
    const chart = this.#chart;
    const regroup = (grouping) => {
      this.#grouping = grouping;
      this.show(chart.plan);
    };
    return el(
      "div",
      { class: "gantt-tools row" },
      segmented("Rows", GROUPINGS, this.#grouping, regroup),
      el("label", { class: "inline" }, "Highlight", this.#highlight),
      el("label", { class: "inline" }, "Colour", this.#colour),
      this.#search,
      el(
        "div",
        { class: "gantt-zoom row" },
        iconButton("Zoom out", "minus", () => chart.zoom(1 / ZOOM_STEP)),
        iconButton("Zoom in", "plus", () => chart.zoom(ZOOM_STEP)),
        button("Fit", () => chart.fit()),
      ),
    );
  }

  #offerChoices(plan) {
    const highlights = Object.entries(HIGHLIGHTS).filter(
      ([, { test }]) => !test || plan.bars.some(test),
    );
    offer(
      this.#highlight,
      highlights.map(([name, { label }]) => [name, label]),
    );
    offer(this.#colour, [
      ["job", "Job"],
      ...(plan.hasFamilies ? [["family", "Family"]] : []),
      ["machine", "Machine"],
    ]);
  }

  #select(bar) {
    this.#selected = bar ?? null;
    this.#selection.hidden = !bar;
    if (bar) refill(this.#selection, this.#summary(bar));
    this.#restyle();
  }

  #summary(bar) {
    const { job, machine } = bar;
    const { clock } = this.#chart.plan;
    const outcome = job.late
      ? `${clock.duration(job.tardiness)} late`
      : job.due != null && "on time";
    const finish =
      job.completion == null ? "not fully scheduled" : `finishes ${clock.moment(job.completion)}`;
    const due = job.due != null && `due ${clock.deadline(job.due)}`;
    return [
      el(
        "p",
        null,
        el("strong", null, job.id),
        " · ",
        facts(count(job.bars.length, "operation"), finish, due, job.completion != null && outcome),
      ),
      el(
        "div",
        { class: "row" },
        linkButton(
          `Report a breakdown on ${machine.id}`,
          () => this.#onBreakdown(bar),
          "breakdown",
        ),
        button("Clear", () => this.#select(), { look: "quiet", "data-key": "clear" }),
      ),
    ];
  }

  #restyle() {
    const chart = this.#chart;
    const job = this.#selected?.job ?? null;
    chart.selectedJob = job;
    chart.standsOut = job
      ? (bar) => bar.job === job
      : (this.#matchesSearch() ?? HIGHLIGHTS[this.#highlight.value].test);
    chart.colourIndex = COLOURS[this.#colour.value];
    chart.repaint();
  }

  #matchesSearch() {
    const text = this.#search.value.trim().toLowerCase();
    if (!text) return null;
    const found = new Set(
      this.#chart.plan.jobs.filter((job) => job.id.toLowerCase().includes(text)),
    );
    return (bar) => found.has(bar.job);
  }

  #find() {
    const matches = this.#matchesSearch();
    const found = matches ? this.#chart.plan.bars.filter(matches) : [];
    const oneJob = found.length > 0 && found.every((bar) => bar.job === found[0].job);
    this.#search.setAttribute("aria-invalid", String(Boolean(matches) && !found.length));
    this.#select(oneJob ? found[0] : null);
    if (found.length) this.#scrollTo(found[0]);
  }

  #scrollTo(bar) {
    const { bars } = bar.job;
    this.#chart.view.reveal(this.#chart.laneOf(bar), bars[0].start, bars.at(-1).end);
    this.#chart.repaint();
  }
}

// An open list would close if its options were replaced while a solve is still improving.
function offer(select, choices) {
  const offered = [...select.options].map((option) => option.value);
  if (String(offered) !== String(choices.map(([value]) => value)))
    fill(select, options(choices, select.value));
}
