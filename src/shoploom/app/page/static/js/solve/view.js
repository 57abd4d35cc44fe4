// One solve: follows its progress, shows its best plan, and carries out the planner's actions.

import { download, news } from "../api/http.js";
import {
  deleteSolve,
  hasEnded,
  reschedule,
  solvePath,
  stopSolve,
  watchSolve,
} from "../api/solves.js";
import { linkButton } from "../base/controls.js";
import { openDialog } from "../base/dialog.js";
import { el, fill, refill } from "../base/dom.js";
import { errorNotice } from "../base/faults.js";
import { sentence } from "../base/format.js";
import { notice } from "../base/surfaces.js";
import { GanttPanel } from "../gantt/panel.js";
import { openSolve } from "../shell/routes.js";
import { changeNotices, movesCard } from "./changes.js";
import { keyFigures, metricsCard } from "./figures.js";
import { frontCard } from "./front.js";
import { solveHeader } from "./header.js";
import { lateJobsCard, riskCard } from "./late-jobs.js";
import { PlanLoader } from "./loader.js";
import { reportBreakdown, reportRepair } from "./report-dialogs.js";
import { searchCard } from "./search.js";
import { utilisationCard } from "./utilisation.js";
import { titleOf } from "./wording.js";

export class SolveView {
  #solve = null;
  #loaded = {};
  #loader;
  #header;
  #search;
  #front;
  #gantt;
  #slots = Object.fromEntries(
    ["connection", "trouble", "changes", "moves", "late", "risk", "load", "metrics"].map((name) => [
      name,
      el("div", { class: "stack" }),
    ]),
  );
  #figures = el("dl", { class: "card figures" });
  #details;

  constructor(id, signal) {
    this.#loader = new PlanLoader({
      onload: (loaded) => this.#showPlan(loaded),
      onerror: (error) => this.#showLoadFailure(error),
      signal,
    });
    this.#header = solveHeader(this.#actions(id));
    this.#search = searchCard(signal);
    this.#front = frontCard((point) => this.#loader.choose(point), signal);
    this.#gantt = new GanttPanel((bar) => this.#reportBreakdown(bar), signal);
    const { connection, trouble, changes, moves, late, risk, load, metrics } = this.#slots;
    const columns = el(
      "div",
      { class: "columns" },
      el("div", { class: "stack explanations" }, moves, late, risk),
      el("div", { class: "stack" }, load, metrics),
    );
    this.#details = el("div", { class: "stack", hidden: true }, this.#gantt.node, columns);
    const overview = el("div", { class: "overview" }, this.#figures, this.#search.node);
    this.node = el(
      "div",
      { class: "stack" },
      this.#header.node,
      connection,
      trouble,
      changes,
      this.#front.node,
      overview,
      this.#details,
    );
    this.#watch(id, signal);
  }

  async #watch(id, signal) {
    const onoutage = (error) =>
      fill(
        this.#slots.connection,
        error && notice("warn", "Reconnecting…", el("p", null, error.message)),
      );
    try {
      await watchSolve(id, { onchange: (solve) => this.#showSolve(solve), onoutage, signal });
    } catch (error) {
      if (!signal.aborted) fill(this.node, errorNotice("This solve cannot be shown", error));
    }
  }

  #showSolve(solve) {
    if (this.#solve && solve.status !== this.#solve.status) news.dispatchEvent(new Event("solves"));
    this.#solve = solve;
    this.#showStatus();
    this.#loader.follow(solve);
    if (hasEnded(solve)) fill(this.#slots.connection, endNotice(solve));
  }

  #showStatus() {
    this.#header.show(this.#solve, this.#loaded.plan);
    this.#search.show(this.#solve, this.#loaded);
  }

  #showPlan(loaded) {
    const { plan, front } = (this.#loaded = loaded);
    const { trouble, changes, moves, late, risk, load, metrics } = this.#slots;
    const reveal = (bar) => this.#gantt.reveal(bar);
    this.#details.hidden = false;
    fill(trouble);
    fill(changes, changeNotices(this.#solve, plan));
    fill(this.#figures, keyFigures(plan));
    refill(moves, movesCard(plan, reveal));
    refill(late, lateJobsCard(plan, reveal));
    refill(risk, riskCard(plan, reveal));
    refill(load, utilisationCard(plan));
    fill(metrics, metricsCard(plan));
    if (front) this.#front.show(front, this.#solve.outline.pareto, plan);
    this.#gantt.show(plan);
    this.#showStatus();
  }

  #showLoadFailure(error) {
    const retry = linkButton("Try again", () => this.#loader.reload());
    fill(
      this.#slots.trouble,
      notice("bad", "The plan could not be loaded", el("p", null, error.message, " ", retry)),
    );
  }

  #actions(id) {
    const failure = (title) => (error) => fill(this.#slots.trouble, errorNotice(title, error));
    return {
      stop: () => stopSolve(id).catch(failure("The solve could not be stopped")),
      download: (item) => this.#download(item).catch(failure("The download failed")),
      breakdown: () => this.#reportBreakdown(),
      repair: () => reportRepair(this.#loaded.plan, (request) => this.#replan(request)),
      remove: () => this.#confirmDeletion(),
    };
  }

  #reportBreakdown(bar) {
    reportBreakdown(this.#loaded.plan, bar, (request) => this.#replan(request));
  }

  async #replan(request) {
    openSolve((await reschedule(this.#solve.id, this.#loader.point, request)).id);
  }

  #download({ part, format }) {
    const { point } = this.#loader;
    const query = part === "schedule" ? { format, point } : {};
    const option = query.point == null ? "" : ` option ${point + 1}`;
    return download(
      solvePath(this.#solve.id, part),
      query,
      `${titleOf(this.#solve).slice(0, 80)} ${part}${option}.${format}`,
    );
  }

  #confirmDeletion() {
    openDialog({
      title: "Delete this solve?",
      body: el(
        "p",
        null,
        `“${titleOf(this.#solve)}” and its schedule will be gone for good. Re-plans made from it stay.`,
      ),
      action: "Delete",
      look: "danger",
      failure: "It was not deleted",
      submit: async () => {
        await deleteSolve(this.#solve.id);
        location.hash = "#/";
      },
    });
  }
}

function endNotice({ status, error }) {
  if (status === "failed") return notice("bad", "The solve failed", el("p", null, sentence(error)));
  return (
    status === "cancelled" &&
    notice("warn", "Cancelled", el("p", null, "It was stopped before there was a plan."))
  );
}
