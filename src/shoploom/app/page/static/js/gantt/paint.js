// Paints one frame, back to front. A scene is `{plan, lanes, view, theme}` and what is singled out.

import { spansWithin } from "../plan/spans.js";
import { paintBars } from "./paint-bars.js";
import { paintAxis, paintGutter, paintHeading } from "./paint-frame.js";
import {
  paintArcs,
  paintDates,
  paintMove,
  paintPointer,
  paintSelectedDates,
} from "./paint-overlays.js";
import { across, line } from "./pen.js";
import { axisMarks } from "./ticks.js";
import { AXIS_HEIGHT } from "./viewport.js";

export function paint(context, scene) {
  const { view, theme, plan } = scene;
  const marks = axisMarks(plan.clock, ...view.visibleTimes, view.scale);
  const lanes = scene.lanes.slice(...view.visibleLanes);
  const eachLane = (painter) => lanes.forEach((lane) => painter(context, scene, lane));
  context.fillStyle = theme.surface;
  context.fillRect(0, 0, view.width, view.height);
  context.textBaseline = "middle";
  eachLane(paintBackdrop);
  paintGrid(context, scene, marks);
  eachLane(paintBars);
  eachLane(paintDates);
  paintArcs(context, scene);
  paintSelectedDates(context, scene);
  paintPointer(context, scene);
  paintMove(context, scene);
  eachLane(paintGutter);
  paintAxis(context, scene, marks);
  eachLane(paintHeading);
}

function paintBackdrop(context, { view, theme }, lane) {
  const [top, height] = [view.y(lane.index), view.heightOf(lane.index)];
  const shade = (colour, spans) => {
    context.fillStyle = colour;
    for (const [from, to, share = 1] of spans) {
      const [left, width] = across(view, from, to);
      context.fillRect(left, top, width, height * share);
    }
  };
  shade(theme.closed, spansWithin(lane.closed, ...view.visibleTimes));
  shade(theme.hatch, [...spansWithin(lane.down, ...view.visibleTimes), ...lane.shortages]);
  line(context, theme.line, 0, top + height - 1, view.width, top + height - 1);
}

function paintGrid(context, { view, theme }, { ticks, periods }) {
  context.globalAlpha = 0.6;
  for (const [marks, colour] of [
    [ticks, theme.line],
    [periods, theme.edge],
  ]) {
    for (const { time } of marks)
      line(context, colour, view.x(time), AXIS_HEIGHT, view.x(time), view.height);
  }
  context.globalAlpha = 1;
}
