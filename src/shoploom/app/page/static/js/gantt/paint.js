// Paints one frame, back to front. A scene is `{plan, lanes, view, theme}` and what is singled out.

import { firstIndex } from "../base/numbers.js";
import { paintBars, paintPointer, paintRoute } from "./paint-bars.js";
import { paintAxis, paintGutter } from "./paint-frame.js";
import { across, line, polygon } from "./pen.js";
import { axisMarks } from "./ticks.js";
import { AXIS_HEIGHT } from "./viewport.js";

export function paint(context, scene) {
  const { view, theme, plan, lanes } = scene;
  const marks = axisMarks(plan.clock, ...view.visibleTimes, view.scale);
  const [first, last] = view.visibleLanes;
  const eachLane = (painter) => {
    for (let index = first; index < last; index++)
      painter(context, scene, lanes[index], view.y(index));
  };
  context.fillStyle = theme.surface;
  context.fillRect(0, 0, view.width, view.height);
  context.textBaseline = "middle";
  eachLane(paintBackdrop);
  paintGrid(context, scene, marks);
  eachLane(paintBars);
  eachLane(paintDueDate);
  paintRoute(context, scene);
  paintPointer(context, scene);
  eachLane(paintGutter);
  paintAxis(context, scene, marks);
}

function paintBackdrop(context, { view, theme }, lane, top) {
  const [from, to] = view.visibleTimes;
  for (const [spans, colour] of [
    [lane.closed, theme.closed],
    [lane.down, theme.hatch],
  ]) {
    context.fillStyle = colour;
    for (
      let index = firstIndex(spans, ([, end]) => end >= from);
      spans[index]?.[0] <= to;
      index++
    ) {
      const [left, width] = across(view, ...spans[index]);
      context.fillRect(left, top, width, view.laneHeight);
    }
  }
  line(context, theme.line, 0, top + view.laneHeight - 1, view.width, top + view.laneHeight - 1);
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

function paintDueDate(context, { view, theme }, { job }, top) {
  if (job?.due == null) return;
  polygon(context, view.x(job.due), top + view.laneHeight / 2, [
    [0, -6],
    [6, 0],
    [0, 6],
    [-6, 0],
  ]);
  context.fillStyle = job.late ? theme.bad : theme.muted;
  context.strokeStyle = theme.surface;
  context.fill();
  context.stroke();
}
