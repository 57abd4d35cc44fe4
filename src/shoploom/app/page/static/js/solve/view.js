// Shows one solve at a time: follows its progress, and draws its best plan with all that explains it.

import { news } from "../api/http.js";
import { hasEnded, watchSolve } from "../api/solves.js";
import { linkButton } from "../base/controls.js";
import { el, fill, refill } from "../base/dom.js";
import { errorNotice } from "../base/faults.js";
import { sentence } from "../base/format.js";
import { notice } from "../base/surfaces.js";
import { effectsCard } from "../board/effects.js";
import { inspector } from "../board/inspector.js";
import { onFilesDropped } from "../compose/dropzone.js";
import { GanttPanel } from "../gantt/panel.js";
import { movesCard, revisionNotice } from "./changes.js";
import { keyFigures, metricsCard } from "./figures.js";
import { frontCard } from "./front.js";
import { solveHeader } from "./header.js";
import { lateJobsCard, riskCard } from "./late-jobs.js";
import { PlanLoader } from "./loader.js";
import { planNotices } from "./notices.js";
import { searchCard } from "./search.js";
import { utilisationCards } from "./utilisation.js";

export class SolveView {
  #wanted = {};
  #watching = new AbortController();
  #solve = null;
  #loaded = {};
  #loader;
  #mayChange = false;
  #connection = slot();
  #trouble = slot();
  #notices = slot();
  #explanations = slot("explanations");
  #totals = slot();
  #figures = el("dl", { class: "card figures" });
  #inspector = el("section", { class: "inspector", "aria-label": "Selection", hidden: true });
  #parts;
  #context;

  /** `extras` are the board's own nodes: a `banner` on top, and some for the `dock`. */
  constructor({ actions, extras, onload, signal }) {
    this.#context = { actions, onload, signal };
    const complain = (title, error) => fill(this.#trouble, errorNotice(title, error));
    const showNotices = () => this.#notices.scrollIntoView({ block: "center", behavior: "smooth" });
    const { header, search, front, gantt } = (this.#parts = {
      header: solveHeader({ actions, complain, showNotices }),
      search: searchCard(signal),
      front: frontCard((point) => this.#loader.choose(point), signal),
      gantt: new GanttPanel(actions, () => this.#showSelection(), signal),
    });
    gantt.node.hidden = true;
    this.node = el(
      "div",
      { class: "stack" },
      [header.node, extras.banner, this.#connection, this.#trouble, front.node],
      el("div", { class: "overview" }, this.#figures, search.node),
      gantt.node,
      el("div", { class: "dock" }, this.#inspector, extras.dock),
      this.#notices,
      el("div", { class: "columns" }, this.#explanations, this.#totals),
    );
    const mayAsk = () => this.#mayChange && this.plan && !document.querySelector("dialog");
    onFilesDropped((files) => mayAsk() && actions.snapshot(files), signal);
  }

  get plan() {
    return this.#loaded.plan;
  }

  /** Turns to a solve. The plan on show stays until that one has a plan of its own. */
  async open(id, base) {
    if (id === this.#wanted.id && base === this.#wanted.base) return;
    this.#wanted = { id, base };
    this.#watching.abort();
    this.#watching = new AbortController();
    const signal = AbortSignal.any([this.#context.signal, this.#watching.signal]);
    this.#loader = new PlanLoader({
      base,
      onload: (loaded) => this.#showPlan(loaded),
      onerror: (error) => this.#showLoadFailure(error),
      signal,
    });
    const onchange = (solve) => signal.aborted || this.#showSolve(solve);
    await watchSolve(id, { onchange, onoutage: (error) => this.showOutage(error), signal }).catch(
      (error) => signal.aborted || this.#showLoadFailure(error),
    );
  }

  /** Whether the planner may make `changes` at all, and `moves` in the chart just now. */
  allow({ changes, moves }) {
    this.#parts.gantt.chart.allowsMoves = moves;
    if (changes === this.#mayChange) return;
    this.#mayChange = changes;
    if (this.#solve) this.#showStatus();
  }

  focusChart() {
    this.#parts.gantt.chart.node.focus({ preventScroll: true });
  }

  dropGhost() {
    this.#parts.gantt.chart.putBack();
  }

  showOutage(error) {
    fill(this.#connection, error && notice("warn", "Reconnecting…", el("p", null, error.message)));
  }

  fail(error) {
    if (this.#context.signal.aborted) return;
    this.#watching.abort();
    this.#mayChange = false;
    fill(this.node, errorNotice("This plan cannot be shown", error));
  }

  #showSolve(solve) {
    if (this.#solve && solve.status !== this.#solve.status) news.dispatchEvent(new Event("solves"));
    this.#solve = solve;
    this.#showStatus();
    this.#loader.follow(solve);
    if (hasEnded(solve)) fill(this.#trouble, endNotice(solve));
  }

  #showStatus() {
    const { header, search } = this.#parts;
    header.show(this.#solve, this.plan, this.#mayChange);
    if (!this.plan || this.plan.solveId === this.#solve.id) search.show(this.#solve, this.#loaded);
  }

  // Notices come below the chart, so that it does not jump under the pointer when a plan changes.
  #showPlan(loaded) {
    const { plan, front: points } = (this.#loaded = loaded);
    const { front, gantt } = this.#parts;
    const reveal = (job, bar) => gantt.reveal(job, bar);
    gantt.node.hidden = false;
    fill(this.#trouble, endNotice(this.#solve));
    fill(this.#figures, keyFigures(plan));
    refill(this.#notices, planNotices(plan, reveal), revisionNotice(this.#solve, plan));
    const cards = [effectsCard, lateJobsCard, riskCard, movesCard];
    refill(
      this.#explanations,
      cards.map((card) => card(plan, reveal)),
    );
    refill(this.#totals, utilisationCards(plan), metricsCard(plan));
    if (points) front.show(points, this.#solve.outline.pareto, plan);
    else front.node.hidden = true;
    gantt.show(plan);
    this.#showStatus();
    this.#context.onload();
  }

  #showSelection() {
    const { gantt } = this.#parts;
    const { selectedJob: job, selectedBar: bar } = gantt.chart;
    const clear = () => {
      gantt.select();
      this.focusChart();
    };
    const actions = this.#mayChange && this.#context.actions;
    if (!job && this.#inspector.contains(document.activeElement)) this.focusChart();
    this.#inspector.hidden = !job;
    refill(this.#inspector, job && inspector({ job, bar }, this.plan, actions, clear));
  }

  #showLoadFailure(error) {
    const retry = linkButton("Try again", () => {
      const { id, base } = this.#wanted;
      this.#wanted = {};
      this.open(id, base);
    });
    fill(
      this.#trouble,
      notice("bad", "The plan could not be loaded", el("p", null, error.message, " ", retry)),
    );
  }
}

function slot(look = "") {
  return el("div", { class: `stack ${look}` });
}

function endNotice({ status, error }) {
  if (status === "failed") return notice("bad", "The solve failed", el("p", null, sentence(error)));
  return (
    status === "cancelled" &&
    notice("warn", "Cancelled", el("p", null, "It was stopped before there was a plan."))
  );
}
