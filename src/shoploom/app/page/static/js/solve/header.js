// A solve's name, status and actions.

import { hasEnded } from "../api/solves.js";
import { button, iconButton, menu } from "../base/controls.js";
import { el, fill } from "../base/dom.js";
import { count, facts, timestamp } from "../base/format.js";
import { badge } from "../base/surfaces.js";
import { brokenMachines } from "./plan.js";
import { STATUSES, titleOf } from "./wording.js";

const DOWNLOADS = [
  {
    label: "Excel workbook",
    hint: "A dispatch list for each machine, and the jobs",
    part: "schedule",
    format: "xlsx",
  },
  { label: "CSV", hint: "One row for each operation", part: "schedule", format: "csv" },
  {
    label: "Gantt chart",
    hint: "An SVG picture to print or share",
    part: "schedule",
    format: "svg",
  },
  { label: "Schedule as JSON", hint: "For other programs", part: "schedule", format: "json" },
  { label: "Problem as JSON", hint: "The shop as it was solved", part: "problem", format: "json" },
];

/** `actions` has `stop`, `breakdown`, `repair`, `download` and `remove`. */
export function solveHeader(actions) {
  const [title, status, outline] = [el("h1"), el("span", { role: "status" }), el("small")];
  const stop = button("Stop", actions.stop, { symbol: "stop" });
  const repair = button("Report repair", actions.repair, { symbol: "check" });
  const breakdown = button("Report breakdown", () => actions.breakdown(), { symbol: "alert" });
  const downloads = menu(
    "Download",
    "download",
    DOWNLOADS.map((item) => ({ ...item, run: () => actions.download(item) })),
  );
  const node = el(
    "header",
    { class: "solve-header row spread", hidden: true },
    el("div", null, el("div", { class: "row" }, title, status), outline),
    el(
      "div",
      { class: "row" },
      stop,
      repair,
      breakdown,
      downloads,
      iconButton("Delete this solve", "trash", actions.remove),
    ),
  );

  function show(solve, plan) {
    const { jobs, operations, machines } = solve.outline;
    const { label, tone } = STATUSES[solve.status];
    const labels = Object.entries(solve.labels).map(([name, value]) => `${name}: ${value}`);
    title.textContent = titleOf(solve);
    document.title = `${titleOf(solve)} · Shoploom`;
    if (status.textContent !== label) fill(status, badge(tone, label));
    outline.textContent = facts(
      count(jobs, "job"),
      count(operations, "operation"),
      count(machines, "machine"),
      `submitted ${timestamp(solve.created_at)}`,
      ...labels,
    );
    stop.hidden = hasEnded(solve);
    breakdown.hidden = downloads.hidden = !plan;
    repair.hidden = !plan || brokenMachines(plan).length === 0;
    node.hidden = false;
  }

  return { node, show };
}
