// The lane names on the left and the time axis on top.

import { line, polygon, shortened } from "./pen.js";
import { AXIS_HEIGHT } from "./viewport.js";

const PADDING = 14;
const NOTE_GAP = 10;
const MEASURED_LANES = 500;

/** Wide enough for the names, within a share of the chart. */
export function gutterWidth(context, theme, lanes, chartWidth) {
  context.font = theme.boldFont;
  const widths = lanes
    .slice(0, MEASURED_LANES)
    .filter(({ isHeading }) => !isHeading)
    .map(({ label, note }) => context.measureText(label + note).width);
  return Math.ceil(Math.min(Math.max(60, ...widths) + 2 * PADDING + NOTE_GAP, chartWidth * 0.28));
}

export function paintGutter(context, { view, theme, selectedJob }, lane) {
  const [top, height] = [view.y(lane.index), view.heightOf(lane.index)];
  const middle = top + height / 2;
  context.fillStyle = theme.surface;
  context.fillRect(0, top, view.gutter, height);
  line(context, theme.line, 0, top + height - 1, view.gutter, top + height - 1);
  if (lane.isHeading) return;
  context.font = lane.tone === "muted" ? theme.font : theme.boldFont;
  context.fillStyle = theme[lane.tone];
  const noteLeft = view.gutter - NOTE_GAP - context.measureText(lane.note).width;
  context.fillText(lane.note, noteLeft, middle);
  const selected = lane.job && lane.job === selectedJob;
  context.font = selected ? theme.boldFont : theme.font;
  context.fillStyle = selected ? theme.accent : theme.ink;
  context.fillText(shortened(context, lane.label, noteLeft - PADDING - 4), PADDING, middle);
}

/** A band across the chart that names the lanes below it. */
export function paintHeading(context, { view, theme }, { isHeading, label, index }) {
  const [top, height] = [view.y(index), view.heightOf(index)];
  if (!isHeading || top < AXIS_HEIGHT) return;
  context.fillStyle = theme.page;
  context.fillRect(0, top, view.width, height - 1);
  context.font = theme.boldFont;
  context.fillStyle = theme.muted;
  context.fillText(label, PADDING, top + height / 2);
}

export function paintAxis(context, scene, { ticks, periods }) {
  const { view, theme } = scene;
  context.fillStyle = theme.surface;
  context.fillRect(0, 0, view.width, AXIS_HEIGHT);
  context.font = theme.smallFont;
  context.fillStyle = theme.muted;
  for (const { time, label } of ticks.filter((tick) => view.x(tick.time) >= view.gutter)) {
    line(context, theme.edge, view.x(time), AXIS_HEIGHT - 18, view.x(time), AXIS_HEIGHT - 1);
    context.fillText(label, view.x(time) + 5, AXIS_HEIGHT - 11);
  }
  paintPeriods(context, scene, periods);
  line(context, theme.edge, 0, AXIS_HEIGHT - 1, view.width, AXIS_HEIGHT - 1);
  line(context, theme.edge, view.gutter - 1, 0, view.gutter - 1, view.height);
  paintNow(context, scene);
}

// A period's name stays in view for as long as there is room before the next one.
function paintPeriods(context, { view, theme }, periods) {
  context.font = theme.boldFont;
  context.fillStyle = theme.ink;
  periods.forEach(({ time, label }, index) => {
    const left = Math.max(view.x(time), view.gutter - 1);
    const right = index + 1 < periods.length ? view.x(periods[index + 1].time) : view.width;
    line(context, theme.edge, left, 0, left, AXIS_HEIGHT - 1);
    const fitting = [label, label.replace(/ \S+$/, "")].find(
      (text) => context.measureText(text).width + 8 < right - left,
    );
    if (fitting) context.fillText(fitting, left + 6, 15);
  });
}

function paintNow(context, { view, theme, plan }) {
  if (plan.now == null || view.x(plan.now) < view.gutter) return;
  const x = Math.round(view.x(plan.now));
  context.fillStyle = theme.accent;
  context.fillRect(x - 1, AXIS_HEIGHT, 2, view.height);
  polygon(context, x, AXIS_HEIGHT, [
    [-6, -4],
    [6, -4],
    [0, 4],
  ]);
  context.fill();
}
