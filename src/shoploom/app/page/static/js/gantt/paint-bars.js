// The operations: setup, processing, and the marks for late, critical, moved and lost work.

import { across, line } from "./pen.js";

const INSET = 5;
const STRIPE = 3;
const DIMMED = 0.26;
const NARROWEST_LABEL = 8;

export function paintBars(context, scene, lane, top) {
  const { view, theme, standsOut } = scene;
  context.font = theme.smallFont;
  let paintedTo = -Infinity;
  for (const bar of lane.between(...view.visibleTimes)) {
    const right = Math.round(view.x(bar.end));
    const strong = !standsOut || standsOut(bar);
    // Zoomed out, many bars share a pixel. One will do, unless another was asked for.
    if (right === paintedTo && !(standsOut && strong)) continue;
    paintedTo = right;
    context.globalAlpha = strong ? 1 : DIMMED;
    paintBar(context, scene, bar, top + INSET, view.laneHeight - 2 * INSET - 1);
  }
  context.globalAlpha = 1;
}

function paintBar(context, scene, bar, top, height) {
  const { view, theme } = scene;
  context.fillStyle = theme.setup;
  for (const [from, to] of bar.setups) {
    const [left, width] = across(view, from, to);
    context.fillRect(left, top + Math.round(height / 4), width, Math.round(height / 2));
  }
  const colour = fillOf(scene, bar);
  if (bar.segments.length > 1) {
    const [left, width] = across(view, bar.start, bar.end);
    context.fillStyle = colour;
    context.fillRect(left, top + Math.round(height / 2) - 1, width, 2);
  }
  for (const [from, to] of bar.segments) {
    const [left, width] = across(view, from, to);
    const box = [left, top, width > 3 ? width - 1 : width, height];
    context.fillStyle = colour;
    context.fillRect(...box);
    paintMarks(context, theme, bar, box);
    paintLabel(context, scene, bar, box);
  }
}

function fillOf({ theme, colourIndex }, bar) {
  if (bar.lost) return theme["bad-soft"];
  return bar.state === "done" ? theme.edge : theme.bars[colourIndex(bar) % theme.bars.length];
}

function paintMarks(context, theme, bar, [left, top, width, height]) {
  if (bar.lost) return dashedBox(context, theme.bad, left, top, width, height);
  if (bar.job.late) {
    context.fillStyle = theme.bad;
    context.fillRect(left, top + height - STRIPE, width, STRIPE);
  }
  if (bar.previous) {
    context.fillStyle = theme.moved;
    context.fillRect(left, top, width, STRIPE);
  }
  if (bar.critical && bar.state !== "done" && width > 3) {
    context.strokeStyle = theme.critical;
    context.strokeRect(left + 0.5, top + 0.5, width - 1, height - 1);
  }
}

function paintLabel(context, { view, theme, grouping }, bar, [left, top, width, height]) {
  const start = Math.max(left, view.gutter) + 3;
  const room = left + width - start - 1;
  if (room < NARROWEST_LABEL) return;
  const { id } = grouping === "machine" ? bar.job : bar.machine;
  // An id like "WO-17 shaft" is still known by its first word.
  const label = [id, id.split(" ")[0]].find((text) => text.length * 3 < room && context.measureText(text).width <= room);
  if (!label) return;
  context.fillStyle = bar.lost || bar.state === "done" ? theme.ink : theme["bar-ink"];
  context.fillText(label, start, top + height / 2 + 0.5);
}

/** Joins the selected job's operations from machine to machine, and shows its due date. */
export function paintRoute(context, { view, theme, selectedJob, grouping }) {
  if (!selectedJob || grouping !== "machine") return;
  const middle = (bar) => view.y(bar.machine.index) + view.laneHeight / 2;
  selectedJob.bars.forEach((bar, index, bars) => {
    const before = bars[index - 1];
    if (before) line(context, theme.accent, view.x(before.end), middle(before), view.x(bar.start), middle(bar));
  });
  if (selectedJob.due == null) return;
  const x = view.x(selectedJob.due);
  context.setLineDash([5, 4]);
  line(context, selectedJob.late ? theme.bad : theme.ink, x, 0, x, view.height);
  context.setLineDash([]);
}

/** Rings the operation under the pointer or the keyboard, and outlines where it was before. */
export function paintPointer(context, { view, theme, pointed, grouping }) {
  if (!pointed) return;
  const box = ({ start, end, ...owners }) => {
    const [left, width] = across(view, start, end);
    return [left - 1, view.y(owners[grouping].index) + INSET - 1, width + 1, view.laneHeight - 2 * INSET + 1];
  };
  if (pointed.previous) dashedBox(context, theme.moved, ...box({ ...pointed, ...pointed.previous }));
  context.lineWidth = 2;
  context.strokeStyle = theme.accent;
  context.strokeRect(...box(pointed));
  context.lineWidth = 1;
}

function dashedBox(context, colour, left, top, width, height) {
  context.strokeStyle = colour;
  context.setLineDash([3, 2]);
  context.strokeRect(left + 0.5, top + 0.5, width - 1, height - 1);
  context.setLineDash([]);
}
