// The chart without a mouse: a cursor that goes from operation to operation, read out as it moves.

import { showTooltip, spoken } from "../base/tooltip.js";
import { describeBar } from "./describe.js";

export const ZOOM_STEP = 1.8;

const ACTIONS = {
  ArrowLeft: (chart) => moveAlongLane(chart, (index) => index - 1),
  ArrowRight: (chart) => moveAlongLane(chart, (index) => index + 1),
  Home: (chart) => moveAlongLane(chart, () => 0),
  End: (chart) => moveAlongLane(chart, (_, length) => length - 1),
  ArrowUp: (chart) => moveAcrossLanes(chart, -1),
  ArrowDown: (chart) => moveAcrossLanes(chart, 1),
  Enter: (chart) => chart.onselect(chart.pointed),
  Escape: (chart) => {
    chart.point(null);
    chart.onselect();
  },
  "+": (chart) => zoom(chart, ZOOM_STEP),
  "=": (chart) => zoom(chart, ZOOM_STEP),
  "-": (chart) => zoom(chart, 1 / ZOOM_STEP),
  0: (chart) => chart.fit(),
};

export function listenToKeyboard(chart) {
  chart.node.addEventListener("keydown", (event) => {
    if (!Object.hasOwn(ACTIONS, event.key) || event.ctrlKey || event.metaKey || event.altKey)
      return;
    event.preventDefault();
    ACTIONS[event.key](chart);
  });
  chart.node.addEventListener("blur", () => chart.point(null));
}

function moveAlongLane(chart, step) {
  if (!chart.pointed) return enter(chart);
  const { bars } = chart.lanes[chart.laneOf(chart.pointed)];
  moveTo(chart, bars[step(bars.indexOf(chart.pointed), bars.length)]);
}

function moveAcrossLanes(chart, direction) {
  if (!chart.pointed) return enter(chart);
  let index = chart.laneOf(chart.pointed) + direction;
  while (chart.lanes[index]?.bars.length === 0) index += direction;
  moveTo(chart, chart.lanes[index]?.nearest(chart.pointed.start));
}

function enter(chart) {
  const lane = chart.lanes.slice(chart.view.visibleLanes[0]).find(({ bars }) => bars.length);
  moveTo(chart, lane?.nearest(chart.view.visibleTimes[0]));
}

function zoom(chart, factor) {
  const bar = chart.pointed;
  chart.zoom(factor, bar ? chart.view.x(bar.start) : undefined);
  moveTo(chart, bar);
}

function moveTo(chart, bar) {
  if (!bar) return;
  const { view } = chart;
  const lane = chart.laneOf(bar);
  view.reveal(lane, bar.start, bar.end);
  chart.point(bar);
  const details = describeBar(bar, chart.plan);
  const { left, top } = chart.canvas.getBoundingClientRect();
  showTooltip(details, left + view.x(bar.start), top + view.y(lane + 0.6));
  chart.announcer.textContent = spoken(details);
}
