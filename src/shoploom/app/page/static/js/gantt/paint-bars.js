// The operations: setup, processing, and the marks for late, critical, moved and lost work.

import { across, line } from "./pen.js";

const INSET = 5;
const STRIPE = 3;
const DIMMED = 0.26;
const NARROWEST_LABEL = 11;

export function paintBars(context, scene, lane, laneTop) {
  const { view, standsOut } = scene;
  const band = { top: laneTop + INSET, height: view.laneHeight - 2 * INSET - 1 };
  const bars = lane.between(...view.visibleTimes);
  if (standsOut) {
    context.globalAlpha = DIMMED;
    paintLayers(
      context,
      scene,
      bars.filter((bar) => !standsOut(bar)),
      band,
    );
    context.globalAlpha = 1;
  }
  paintLayers(context, scene, standsOut ? bars.filter(standsOut) : bars, band);
}

// Layer by layer, since changing the canvas's colour costs more than filling a bar.
function paintLayers(context, scene, bars, band) {
  const { view, theme } = scene;
  const { top, height } = band;
  const pieces = piecesOf(view, bars);
  paintSetupsAndPauses(context, scene, bars, band);
  for (const { bar, left, width } of pieces) {
    context.fillStyle = fillOf(scene, bar);
    context.fillRect(left, top, width, height);
  }
  const work = pieces.filter(({ bar }) => !bar.lost);
  paintStripe(
    context,
    theme.bad,
    work.filter(({ bar }) => bar.job.late),
    top + height - STRIPE,
  );
  paintStripe(
    context,
    theme.moved,
    work.filter(({ bar }) => bar.previous),
    top,
  );
  context.font = theme.smallFont;
  for (const piece of pieces) {
    paintOutline(context, theme, piece, band);
    if (piece.width > NARROWEST_LABEL) paintLabel(context, scene, piece, band);
  }
}

/** Each segment in pixels. Zoomed out, many end in the same pixel, and the first stands for them all. */
function piecesOf(view, bars) {
  const pieces = [];
  let paintedTo = -Infinity;
  for (const bar of bars) {
    for (const segment of bar.segments) {
      const [left, width] = across(view, segment[0], segment[1]);
      if (width > 1 || left + width !== paintedTo)
        pieces.push({ bar, left, width: width > 3 ? width - 1 : width });
      paintedTo = left + width;
    }
  }
  return pieces;
}

function paintSetupsAndPauses(context, scene, bars, { top, height }) {
  const strip = (from, to, thickness) => {
    const [left, width] = across(scene.view, from, to);
    context.fillRect(left, top + Math.round((height - thickness) / 2), width, thickness);
  };
  context.fillStyle = scene.theme.setup;
  for (const bar of bars) {
    for (const [from, to] of bar.setups) strip(from, to, Math.round(height / 2));
  }
  for (const bar of bars.filter(({ segments }) => segments.length > 1)) {
    context.fillStyle = fillOf(scene, bar);
    strip(bar.segments[0][1], bar.segments.at(-1)[0], 2);
  }
}

function fillOf({ theme, colourIndex }, bar) {
  if (bar.lost) return theme["bad-soft"];
  return bar.state === "done" ? theme.edge : theme.bars[colourIndex(bar) % theme.bars.length];
}

// Pieces that touch share one rectangle.
function paintStripe(context, colour, pieces, top) {
  context.fillStyle = colour;
  let from = null;
  pieces.forEach(({ left, width }, index) => {
    from ??= left;
    if (pieces[index + 1]?.left <= left + width) return;
    context.fillRect(from, top, left + width - from, STRIPE);
    from = null;
  });
}

function paintOutline(context, theme, { bar, left, width }, { top, height }) {
  if (bar.lost) dashedBox(context, theme.bad, left, top, width, height);
  if (bar.critical && bar.state !== "done" && width > 3) {
    context.strokeStyle = theme.critical;
    context.strokeRect(left + 0.5, top + 0.5, width - 1, height - 1);
  }
}

function paintLabel(context, { view, theme, grouping }, { bar, left, width }, { top, height }) {
  const start = Math.max(left, view.gutter) + 3;
  const room = left + width - start - 1;
  const { id } = grouping === "machine" ? bar.job : bar.machine;
  // An id like "WO-17 shaft" is still known by its first word.
  const label = [id, id.split(" ")[0]].find(
    (text) => text.length * 3 < room && context.measureText(text).width <= room,
  );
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
    if (before)
      line(
        context,
        theme.accent,
        view.x(before.end),
        middle(before),
        view.x(bar.start),
        middle(bar),
      );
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
    return [
      left - 1,
      view.y(owners[grouping].index) + INSET - 1,
      width + 1,
      view.laneHeight - 2 * INSET + 1,
    ];
  };
  if (pointed.previous)
    dashedBox(context, theme.moved, ...box({ ...pointed, ...pointed.previous }));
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
