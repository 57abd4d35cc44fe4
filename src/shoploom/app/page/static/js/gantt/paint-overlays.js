// What lies over the bars: routes and links, a job's dates, the cursor, and an operation being moved.

import { routeOf } from "../plan/routing.js";
import { fillOf } from "./paint-bars.js";
import { across, arrow, dashedBox, line, polygon } from "./pen.js";

const DIAMOND = [
  [0, -6],
  [6, 0],
  [0, 6],
  [-6, 0],
];
const FLAG = [
  [-1, 9],
  [-1, -9],
  [10, -5],
  [1, -1],
  [1, 9],
];
const NARROWEST_GHOST = 6;
/** More links than this would hide the bars, so they show only on request. */
const FEW_LINKS = 12;

/** The selected job's way from machine to machine, and the links between jobs that stand out. */
export function paintArcs(context, scene) {
  const { theme, plan, selectedJob, grouping, showsAllLinks } = scene;
  if (selectedJob && grouping === "machine") {
    for (const arc of routeOf(selectedJob)) line(context, theme.accent, ...endsOf(scene, arc));
  }
  const showsAll = showsAllLinks || grouping === "job" || plan.links.length <= FEW_LINKS;
  const isShown = ({ from, to }) =>
    selectedJob ? [from.job, to.job].includes(selectedJob) : showsAll;
  for (const arc of plan.links.filter(isShown)) arrow(context, theme.ink, ...endsOf(scene, arc));
}

function endsOf(scene, { from, to }) {
  const point = (bar, time) => {
    const mark = scene.markOf(bar);
    const { top, height } = mark.lane.band(scene.view, mark);
    return [scene.view.x(time), top + height / 2];
  };
  // With overlap, the first pieces leave before the end.
  return [...point(from, Math.min(from.end, to.start)), ...point(to, to.start)];
}

export function paintSelectedDates(context, { view, theme, selectedJob: job, grouping }) {
  if (!job || grouping !== "machine") return;
  const rule = (time, isMissed, dashes) =>
    line(
      context,
      isMissed ? theme.bad : theme.ink,
      view.x(time),
      0,
      view.x(time),
      view.height,
      dashes,
    );
  if (job.due != null) rule(job.due, job.late, [5, 4]);
  if (job.deadline != null) rule(job.deadline, job.missedBy > 0);
}

export function paintDates(context, { view, theme }, { job, index }) {
  const sign = (time, corners, isMissed) => {
    polygon(context, view.x(time), view.y(index) + view.heightOf(index) / 2, corners);
    context.fillStyle = isMissed ? theme.bad : theme.muted;
    context.strokeStyle = theme.surface;
    context.stroke();
    context.fill();
  };
  if (job?.due != null) sign(job.due, DIAMOND, job.late);
  if (job?.deadline != null) sign(job.deadline, FLAG, job.missedBy > 0);
}

/** Rings the operation under the pointer or the keyboard, and outlines where it was before. */
export function paintPointer(context, scene) {
  const { view, theme, pointed, selectedBar } = scene;
  const ringed = new Set([pointed, selectedBar && scene.markOf(selectedBar)].filter(Boolean));
  for (const mark of ringed) ring(context, theme, boxOf(view, mark, mark.lane.band(view, mark)));
  const previous = pointed?.bar.previous;
  if (!previous || pointed.lane.resource) return;
  const band = scene.laneFor(pointed.bar, previous.machine).band(view);
  dashedBox(context, theme.moved, ...boxOf(view, previous, band));
}

/** Veils the machines that cannot do the operation being moved, and shows where it would go. */
export function paintMove(context, scene) {
  const { view, theme, move, lanes, grouping } = scene;
  if (!move) return;
  if (grouping === "machine" && !move.isDropped) {
    context.globalAlpha = 0.72;
    context.fillStyle = theme.surface;
    for (const { machine, index } of lanes.slice(...view.visibleLanes)) {
      if (machine && !move.machines.includes(machine))
        context.fillRect(0, view.y(index), view.width, view.heightOf(index) - 1);
    }
    context.globalAlpha = 1;
  }
  const [left, top, width, height] = boxOf(view, move, move.lane.band(view));
  const box = [left, top, Math.max(NARROWEST_GHOST, width), height];
  context.fillStyle = fillOf(scene, move.bar);
  context.fillRect(...box);
  ring(context, theme, box);
  line(context, theme.accent, left, 0, left, view.height, [2, 3]);
}

function boxOf(view, { start, end }, { top, height }) {
  const [left, width] = across(view, start, end);
  return [left - 1, top - 1, width + 1, height + 2];
}

function ring(context, theme, box) {
  context.lineWidth = 2;
  context.strokeStyle = theme.accent;
  context.strokeRect(...box);
  context.lineWidth = 1;
}
