// The chart without a mouse: a cursor that goes from operation to operation, read out as it moves,
// and that can pick one up and carry it.

import { hideTooltip, showTooltip, spoken } from "../base/tooltip.js";
import { describeBar } from "./describe.js";

export const ZOOM_STEP = 1.8;
const LONG_STRIDE = 8;

const ZOOMING = {
  "+": (chart) => zoom(chart, ZOOM_STEP),
  "=": (chart) => zoom(chart, ZOOM_STEP),
  "-": (chart) => zoom(chart, 1 / ZOOM_STEP),
  0: (chart) => chart.fit(),
};

const WALKING = {
  ...ZOOMING,
  ArrowLeft: (chart) => walkAlongLane(chart, (index) => index - 1),
  ArrowRight: (chart) => walkAlongLane(chart, (index) => index + 1),
  Home: (chart) => walkAlongLane(chart, () => 0),
  End: (chart) => walkAlongLane(chart, (_, length) => length - 1),
  ArrowUp: (chart) => walkAcrossLanes(chart, -1),
  ArrowDown: (chart) => walkAcrossLanes(chart, 1),
  Enter: (chart) => {
    hideTooltip();
    chart.onselect(chart.pointed?.bar.job, chart.pointed?.bar);
  },
  Escape: (chart) => {
    chart.point(null);
    chart.onselect();
  },
  m: pickUp,
  " ": pickUp,
  p: (chart) => changeable(chart) && chart.actions.togglePin(chart.pointed.bar),
};

const CARRYING = {
  ...ZOOMING,
  ArrowLeft: ({ move }, stride) => move.shiftTime(-stride),
  ArrowRight: ({ move }, stride) => move.shiftTime(stride),
  ArrowUp: ({ move }) => move.shiftMachine(-1),
  ArrowDown: ({ move }) => move.shiftMachine(1),
  Enter: (chart) => chart.drop(),
  " ": (chart) => chart.drop(),
  Escape: (chart) => chart.putBack(),
};

export function listenToKeyboard(chart) {
  chart.node.addEventListener("keydown", (event) => {
    const keys = chart.isCarrying ? CARRYING : WALKING;
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    if (!Object.hasOwn(keys, key) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[key](chart, event.shiftKey ? LONG_STRIDE : 1);
    if (chart.isCarrying) tell(chart, chart.move, chart.move.describe());
  });
  chart.node.addEventListener("blur", () => {
    if (chart.isCarrying) chart.putBack();
    chart.point(null);
  });
}

function pickUp(chart) {
  if (changeable(chart)) chart.pickUp(chart.pointed.bar);
}

function changeable(chart) {
  if (!chart.pointed) enter(chart);
  else if (chart.canMove(chart.pointed.bar)) return true;
  else chart.announcer.textContent = "This operation cannot be moved now.";
  return false;
}

function walkAlongLane(chart, step) {
  if (!chart.pointed) return enter(chart);
  const { marks } = chart.pointed.lane;
  walkTo(chart, marks[step(marks.indexOf(chart.pointed), marks.length)]);
}

function walkAcrossLanes(chart, direction) {
  if (!chart.pointed) return enter(chart);
  let index = chart.pointed.lane.index + direction;
  while (chart.lanes[index]?.marks.length === 0) index += direction;
  walkTo(chart, chart.lanes[index]?.nearest(chart.pointed.start));
}

function enter(chart) {
  if (chart.selectedBar) return walkTo(chart, chart.markOf(chart.selectedBar));
  const lane = chart.lanes.slice(chart.view.visibleLanes[0]).find(({ marks }) => marks.length);
  walkTo(chart, lane?.nearest(chart.view.visibleTimes[0]));
}

function zoom(chart, factor) {
  const mark = chart.pointed;
  chart.zoom(factor, mark ? chart.view.x(mark.start) : undefined);
  walkTo(chart, mark);
}

function walkTo(chart, mark) {
  if (!mark) return;
  chart.point(mark);
  tell(chart, mark, describeBar(mark.bar, chart.plan));
}

function tell(chart, { lane, start, end }, details) {
  const { view } = chart;
  view.reveal(lane.index, start, end);
  chart.repaint();
  const { left, top } = chart.canvas.getBoundingClientRect();
  const bottom = view.y(lane.index) + view.heightOf(lane.index);
  showTooltip(details, left + view.x(start), top + bottom - 12);
  chart.announcer.textContent = spoken(details);
}
