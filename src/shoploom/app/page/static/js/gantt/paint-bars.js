// The operations: setup, processing, and the signs for late, critical, moved, pinned and lost work.

import { across, dashedBox, line } from "./pen.js";

const STRIPE = 3;
const DIMMED = 0.26;
const NARROWEST_LABEL = 11;
const LOWEST_LABEL = 10;
const PIN_RADIUS = 3.5;

export function paintBars(context, scene, lane) {
  const { view, standsOut } = scene;
  const marks = lane.between(...view.visibleTimes);
  if (lane.machine?.capacity) paintLoads(context, scene, lane, marks);
  const isStrong = (mark) => !standsOut || standsOut(mark.bar);
  const faint = marks.filter((mark) => !isStrong(mark));
  context.globalAlpha = DIMMED;
  paintLayers(context, scene, lane, faint);
  context.globalAlpha = 1;
  paintLayers(context, scene, lane, marks.filter(isStrong));
}

/** A frame as high as the oven's capacity, so that the room left in a load shows. */
function paintLoads(context, { view, theme }, lane, marks) {
  const { top, height } = lane.band(view);
  context.fillStyle = theme.surface;
  context.strokeStyle = theme.setup;
  for (const { segments } of marks.filter(({ bar }) => bar.load?.bars[0] === bar)) {
    for (const [from, to] of segments) {
      const [left, width] = across(view, from, to);
      context.fillRect(left, top - 1, width, height + 2);
      context.strokeRect(left - 0.5, top - 1.5, width, height + 3);
    }
  }
}

// Layer by layer, since changing the canvas's colour costs more than filling a bar.
function paintLayers(context, scene, lane, marks) {
  const { view, theme } = scene;
  const pieces = piecesOf(view, lane, marks);
  paintSetupsAndPauses(context, scene, lane, marks);
  for (const { bar, left, top, width, height } of pieces) {
    context.fillStyle = fillOf(scene, bar);
    context.fillRect(left, top, width, height);
  }
  context.font = theme.smallFont;
  for (const piece of pieces) {
    if (piece.width > NARROWEST_LABEL && piece.height >= LOWEST_LABEL)
      paintLabel(context, scene, piece);
  }
  if (lane.resource) return;
  const work = pieces.filter(({ bar }) => !bar.lost);
  const [late, moved] = [
    work.filter(({ bar }) => bar.job.late),
    work.filter(({ bar }) => bar.previous),
  ];
  paintStripe(context, theme.bad, late, "bottom");
  paintStripe(context, theme.moved, moved, "top");
  for (const piece of pieces) paintOutline(context, theme, piece);
  for (const mark of marks) paintSigns(context, scene, mark);
}

/** Each segment in pixels. Zoomed out, many end in the same pixel, and the first stands for them all. */
function piecesOf(view, lane, marks) {
  const pieces = [];
  let [paintedTo, paintedAt] = [-Infinity, 0];
  for (const mark of marks) {
    const { top, height } = lane.band(view, mark);
    for (const segment of mark.segments) {
      const [left, width] = across(view, segment[0], segment[1]);
      if (width > 1 || left + width !== paintedTo || top !== paintedAt)
        pieces.push({ bar: mark.bar, left, top, width: width > 3 ? width - 1 : width, height });
      paintedTo = left + width;
      paintedAt = top;
    }
  }
  return pieces;
}

function paintSetupsAndPauses(context, scene, lane, marks) {
  const { view, theme } = scene;
  const strip = (from, to, { top, height }, thickness) => {
    const [left, width] = across(view, from, to);
    context.fillRect(left, top + Math.round((height - thickness) / 2), width, thickness);
  };
  context.fillStyle = theme.setup;
  for (const mark of marks.filter(({ setups }) => setups.length)) {
    // A load has one setup.
    const band = lane.machine?.capacity ? lane.band(view) : lane.band(view, mark);
    const thickness = Math.min(12, Math.ceil(band.height / 2));
    for (const [from, to] of mark.setups) strip(from, to, band, thickness);
  }
  for (const mark of marks.filter(({ segments }) => segments.length > 1)) {
    context.fillStyle = fillOf(scene, mark.bar);
    strip(mark.segments[0][1], mark.segments.at(-1)[0], lane.band(view, mark), 2);
  }
}

export function fillOf({ theme, colourIndex }, bar) {
  if (bar.lost) return theme["bad-soft"];
  return bar.state === "done" ? theme.edge : theme.bars[colourIndex(bar) % theme.bars.length];
}

// Pieces that touch share one rectangle.
function paintStripe(context, colour, pieces, edge) {
  context.fillStyle = colour;
  let from = null;
  pieces.forEach(({ left, top, width, height }, index) => {
    from ??= left;
    const next = pieces[index + 1];
    if (
      next?.top === top &&
      next.height === height &&
      next.left >= left &&
      next.left <= left + width
    )
      return;
    const thickness = Math.min(STRIPE, Math.ceil(height / 5));
    const y = edge === "top" ? top : top + height - thickness;
    context.fillRect(from, y, left + width - from, thickness);
    from = null;
  });
}

function paintOutline(context, theme, { bar, left, top, width, height }) {
  if (bar.lost) return dashedBox(context, theme.bad, left, top, width, height);
  const missesDeadline = bar.job.missedBy > 0;
  if (bar.state === "done" || width <= 3 || !(missesDeadline || bar.critical)) return;
  const inset = missesDeadline ? 1 : 0.5;
  context.lineWidth = 2 * inset;
  context.strokeStyle = missesDeadline ? theme.bad : theme.critical;
  context.strokeRect(left + inset, top + inset, width - 2 * inset, height - 2 * inset);
  context.lineWidth = 1;
}

/** A pin's head, and dots along the stretch that overlaps the step before or after. */
function paintSigns(context, { view, theme }, mark) {
  const { pinned, overlapsNext, overlapsPrevious } = mark.bar;
  if (!pinned && !overlapsNext && !overlapsPrevious) return;
  const { top, height } = mark.lane.band(view, mark);
  const dots = ([from, to], y) => {
    const [left, width] = across(view, from, to);
    line(context, theme.ink, left, y, left + width, y, [2, 2]);
  };
  if (overlapsNext) dots(overlapsNext, top + height + 1);
  if (overlapsPrevious) dots(overlapsPrevious, top - 2);
  if (!pinned) return;
  context.beginPath();
  context.arc(view.x(mark.start) + 1, top, PIN_RADIUS, 0, 2 * Math.PI);
  context.fillStyle = theme.ink;
  context.strokeStyle = theme.surface;
  context.stroke();
  context.fill();
}

function paintLabel(context, { view, theme, grouping }, { bar, left, top, width, height }) {
  const start = Math.max(left, view.gutter) + 3;
  const room = left + width - start - 1;
  const { id } = grouping === "machine" ? bar.job : bar.machine;
  // An id like "WO-17 shaft" is still known by its first word, or by its number.
  const [word] = id.split(" ");
  const label = [id, word, /\d{3,}$/.exec(word)?.[0] ?? word].find(
    (text) => text.length * 3 < room && context.measureText(text).width <= room,
  );
  if (!label) return;
  context.fillStyle = bar.lost || bar.state === "done" ? theme.ink : theme["bar-ink"];
  context.fillText(label, start, top + height / 2 + 0.5);
}
