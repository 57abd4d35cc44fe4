// A solve's name, status and actions.

import { download } from "../api/http.js";
import { deletePlan, hasEnded, solvePath, stopSolve } from "../api/solves.js";
import { button, iconButton, menu } from "../base/controls.js";
import { openDialog } from "../base/dialog.js";
import { el, fill } from "../base/dom.js";
import { count, facts, timestamp } from "../base/format.js";
import { badge } from "../base/surfaces.js";
import { outageOf } from "../plan/plant.js";
import { alarmsOf } from "./notices.js";
import { STATUSES, titleOf } from "./wording.js";

const DOWNLOADS = [
  ["Excel workbook", "Dispatch lists for machines and people, and the jobs", "schedule", "xlsx"],
  ["CSV", "One row for each operation", "schedule", "csv"],
  ["Gantt chart", "An SVG picture to print or share", "schedule", "svg"],
  ["Schedule as JSON", "For other programs", "schedule", "json"],
  ["Shop as a workbook", "To edit and bring back", "problem", "xlsx"],
  ["Problem as JSON", "The shop as it was solved", "problem", "json"],
];

const always = () => true;
const anyOut = (kind) => (plan) => plan[kind].some((each) => outageOf(each, plan.now));
/** Each is a label, a hint, the board's action, and whether a plan has any use for it. */
const CHANGES = [
  ["Report a breakdown", "A machine stops", "breakdown", always],
  ["Report a repair", "A machine works again", "repair", anyOut("machines")],
  ["Report an absence", "A person or tool is away", "absence", (plan) => plan.resources.length],
  ["Report a return", "A person or tool is back", "comeback", anyOut("resources")],
  ["Add overtime", "Work outside the shifts", "overtime", (plan) => plan.problem.calendars?.length],
  ["Update from an export", "Or drop the file on this page", "snapshot", always],
];

export function solveHeader({ actions, complain, showNotices }) {
  let shown = {};
  const [title, status, outline] = [el("h1"), el("span", { role: "status" }), el("small")];
  const alarms = el("button", { type: "button", class: "link row", onclick: showNotices });
  const attempt = (failure, task) => () => task().catch((error) => complain(failure, error));
  const stop = button(
    "Stop",
    attempt("The solve could not be stopped", () => stopSolve(shown.solve.id)),
    { symbol: "stop" },
  );
  const promise = button("Promise an order", () => actions.promise(), { symbol: "plus" });
  const changes = menu("Change", "edit", () =>
    CHANGES.filter(([, , , isOfUse]) => isOfUse(shown.plan)).map(([label, hint, action]) => ({
      label,
      hint,
      run: () => actions[action](),
    })),
  );
  const downloads = menu("Download", "download", () =>
    DOWNLOADS.map(([label, hint, part, format]) => ({
      label,
      hint,
      run: attempt("The download failed", () => save(shown, part, format)),
    })),
  );
  const remove = iconButton("Delete this plan", "trash", () => confirmDeletion(shown.solve));
  const node = el(
    "header",
    { class: "solve-header row spread", hidden: true },
    el(
      "div",
      null,
      el("div", { class: "row" }, title, status),
      el("div", { class: "row" }, outline, alarms),
    ),
    el("div", { class: "row" }, stop, promise, changes, downloads, remove),
  );

  function show(solve, plan, mayChange) {
    shown = { solve, plan };
    const { jobs, operations, machines } = solve.outline;
    const { label, tone } = solve.what_if
      ? { label: "What-if", tone: "info" }
      : STATUSES[solve.status];
    const labels = Object.entries(solve.labels).map(([name, value]) => `${name}: ${value}`);
    title.textContent = titleOf(solve);
    document.title = `${titleOf(solve)} · Shoploom`;
    if (status.textContent !== label) fill(status, badge(tone, label));
    outline.textContent = facts(
      count(jobs, "job"),
      count(operations, "operation"),
      count(machines, "machine"),
      `${solve.parent ? "revised" : "submitted"} ${timestamp(solve.created_at)}`,
      ...labels,
    );
    fill(alarms, plan && alarmsOf(plan).map((alarm) => badge(...alarm)));
    alarms.hidden = !alarms.hasChildNodes();
    stop.hidden = hasEnded(solve) || isBrief(solve);
    downloads.hidden = !plan;
    promise.hidden = changes.hidden = !plan || !mayChange;
    node.hidden = false;
  }

  return { node, show };
}

// A button that came and went with every quick revision would only shake the page.
function isBrief({ parent, outline }) {
  return Boolean(parent) && outline.time_limit !== null && outline.time_limit <= 3;
}

function save({ solve, plan: { solveId, point } }, part, format) {
  const query = part === "schedule" ? { format, point } : { format };
  const option = query.point == null ? "" : ` option ${point + 1}`;
  const name = `${titleOf(solve).slice(0, 80)} ${solve.what_if ? "what-if " : ""}${part}${option}`;
  return download(solvePath(solveId, part), query, `${name}.${format}`);
}

function confirmDeletion(solve) {
  openDialog({
    title: "Delete this plan?",
    body: el("p", null, `“${titleOf(solve)}” and all its revisions will be gone for good.`),
    action: "Delete",
    look: "danger",
    failure: "It was not deleted",
    submit: async () => {
      await deletePlan(solve.root);
      location.hash = "#/";
    },
  });
}
