// A fresh export from the ERP, laid over the plan.

import { el, fill } from "../../base/dom.js";
import { notice } from "../../base/surfaces.js";
import { Source } from "../../compose/source.js";
import { isBehindTheClock } from "../../plan/present.js";
import { changeDialog } from "./change-dialog.js";

const PLANT = {
  calendars: ({ calendars }) => calendars?.length,
  "people or tools": ({ resources }) => resources?.length,
  setups: ({ machines }) => machines.some(({ setup }) => setup),
  ovens: ({ machines }) => machines.some(({ batch }) => batch),
  materials: ({ materials }) => materials?.length,
};

/** `files` are those that were dropped on the plan, if any. */
export async function askForSnapshot(plan, propose, files) {
  const open = new AbortController();
  const losses = el("div");
  const onchange = (request) => fill(losses, request && lossNotice(plan.problem, request.problem));
  const source = new Source({ onchange, plan, signal: open.signal });
  if (files) source.chooseFiles(files);

  function change() {
    if (!source.request) throw new Error("Choose a file that can be read first.");
    const { problem, events, now } = source.request;
    const request = (current) => ({
      ...timeOf(current, now),
      problem: { ...problem, name: current.problem.name },
      events,
    });
    return { label: `Update from ${source.title}`, request };
  }

  const meaning =
    "Jobs, routings and machines become what the file says, and jobs that it lacks are cancelled. " +
    "Past work and reported breakdowns stay.";
  const body = [el("p", null, meaning), source.node, losses];
  return changeDialog({ title: "Update from an export", body, change, plan, propose }).finally(() =>
    open.abort(),
  );
}

/** A list of orders alone would strip the plant of its shifts and people, which is easy to miss. */
function lossNotice(before, after) {
  const lost = Object.keys(PLANT).filter((part) => PLANT[part](before) && !PLANT[part](after));
  const advice = "The plan would lose them. To keep them, add the files that describe them.";
  return (
    lost.length > 0 &&
    notice("warn", `The file has no ${lost.join(", no ")}`, el("p", null, advice))
  );
}

/** The latest of the real present, the plan's time and the time at which the export was made. */
function timeOf(plan, now) {
  const { clock } = plan;
  if (!clock.dated) return { now: Math.max(plan.now ?? 0, Number(now) || 0) };
  const exported = typeof now === "string" ? clock.read(now) : 0;
  const time = Math.max(plan.now ?? 0, exported);
  if (isBehindTheClock({ clock, now: time })) return { now: undefined };
  // The export may count from another start, so a number could be misread.
  return { now: new Date(Math.ceil(clock.origin + time * clock.unit.length)).toISOString() };
}
