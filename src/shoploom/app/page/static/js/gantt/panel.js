// The Gantt chart with its tools and its legend, and the choice of a job to follow.

import { button, iconButton, options, segmented } from "../base/controls.js";
import { el, fill } from "../base/dom.js";
import { facts } from "../base/format.js";
import { findBar } from "../plan/build.js";
import { Chart } from "./chart.js";
import { ZOOM_STEP } from "./keyboard.js";
import { legend } from "./legend.js";

const GROUPINGS = [
  ["machine", "By machine"],
  ["job", "By job"],
];
const HIGHLIGHTS = {
  all: { label: "Everything", test: null },
  late: { label: "Late jobs", test: (bar) => bar.job.late },
  missed: { label: "Missed deadlines", test: (bar) => bar.job.missedBy > 0 },
  critical: { label: "Critical", test: (bar) => bar.critical },
  moved: { label: "What moved", test: (bar) => bar.previous },
  pinned: { label: "Pinned", test: (bar) => bar.pinned },
  linked: { label: "Linked jobs", test: (bar) => bar.job.linked },
  overlap: { label: "Overlap", test: (bar) => bar.overlapsNext || bar.overlapsPrevious },
};

export class GanttPanel {
  #grouping = "machine";
  #onselect;
  /** By id, so that a job keeps its colour when others come and go. */
  #jobColours = new Map();
  #colours = {
    job: (bar) => this.#jobColours.get(bar.job.id),
    family: (bar) => bar.familyIndex,
    machine: (bar) => bar.machine.index,
  };
  #highlight = el("select", { onchange: () => this.select() });
  #colour = el("select", { onchange: () => this.#restyle() });
  #search = el("input", {
    type: "search",
    placeholder: "Find a job",
    "aria-label": "Find a job",
    oninput: () => this.#find(),
  });
  #foot = el("div", { class: "gantt-foot row spread" });

  /** `onselect` is called whenever the chart's `selectedJob` or `selectedBar` may have changed. */
  constructor(actions, onselect, signal) {
    this.#onselect = onselect;
    this.chart = new Chart(actions, (job, bar) => this.select(job, bar), signal);
    this.node = el(
      "section",
      { class: "card gantt", "aria-label": "Schedule" },
      this.#tools(),
      this.chart.node,
      this.#foot,
      this.chart.announcer,
    );
  }

  /** Shows a plan. The zoom and the job being followed stay from the one before. */
  show(plan) {
    const { chart } = this;
    const job = plan.jobsById.get(chart.selectedJob?.id);
    const bar = findBar(job, chart.selectedBar?.operation);
    for (const { id } of plan.jobs) {
      if (!this.#jobColours.has(id)) this.#jobColours.set(id, this.#jobColours.size);
    }
    this.#offerChoices(plan);
    chart.load(plan, this.#grouping);
    this.select(job, bar);
    chart.layOut();
    const help = facts(
      plan.clock.dated && `${plan.clock.zone.name} time`,
      "Drag an operation to move it, or press M",
      "Ctrl + scroll to zoom",
    );
    fill(this.#foot, legend(plan, this.#grouping), el("small", null, help));
  }

  select(job = null, bar = null) {
    Object.assign(this.chart, { selectedJob: job, selectedBar: bar });
    this.#restyle();
    this.#onselect();
  }

  /** Follows a job, and scrolls to it or to one of its operations. */
  reveal(job, bar) {
    this.select(job, bar);
    this.#scrollTo(job, bar);
    this.node.scrollIntoView({ block: "nearest", behavior: "smooth" });
  }

  #tools() {
    const { chart } = this;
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

  #restyle() {
    const { chart } = this;
    const followed = chart.selectedJob ? this.#withLinked(chart.selectedJob) : this.#found();
    chart.standsOut = followed
      ? (bar) => followed.has(bar.job)
      : HIGHLIGHTS[this.#highlight.value].test;
    chart.showsAllLinks = this.#highlight.value === "linked";
    chart.colourIndex = this.#colours[this.#colour.value];
    chart.repaint();
  }

  #withLinked(job) {
    const pairs = this.chart.plan.links.map(({ from, to }) => [from.job, to.job]);
    return new Set([job, ...pairs.filter((pair) => pair.includes(job)).flat()]);
  }

  /** The jobs with the searched text as their id, or else in their id or an attribute. */
  #found() {
    const text = this.#search.value.trim().toLowerCase();
    if (!text) return null;
    const { jobs } = this.chart.plan;
    const exact = jobs.filter(({ id }) => id.toLowerCase() === text);
    const matches = ({ id, stated }) =>
      [id, ...Object.values(stated?.attributes ?? {})].some((value) =>
        String(value).toLowerCase().includes(text),
      );
    return new Set(exact.length ? exact : jobs.filter(matches));
  }

  #find() {
    const found = this.#found();
    const [first] = found ?? [];
    this.#search.setAttribute("aria-invalid", String(found?.size === 0));
    this.select(found?.size === 1 ? first : null);
    if (first) this.#scrollTo(first);
  }

  #scrollTo({ bars }, bar) {
    if (!bars.length) return;
    const { chart } = this;
    const { lane } = chart.markOf(bar ?? bars[0]);
    chart.view.reveal(lane.index, bars[0].start, bars.at(-1).end);
    chart.repaint();
  }
}

// An open list would close if its options were replaced while a solve is still improving.
function offer(select, choices) {
  const offered = [...select.options].map((option) => option.value);
  if (String(offered) !== String(choices.map(([value]) => value)))
    fill(select, options(choices, select.value));
}
