// Mouse and touch: hover for details, click to follow a job, drag an operation to move it or the
// background to pan, Ctrl+wheel or pinch to zoom.

import { clamp } from "../base/numbers.js";
import { showTooltip } from "../base/tooltip.js";
import { describeBar, describeLane } from "./describe.js";
import { AXIS_HEIGHT } from "./viewport.js";

const DRAG_THRESHOLD = 4;
const POINTING_SLACK = 2;

export function listenToPointer(chart) {
  const { canvas, node } = chart;
  let press = null;

  canvas.addEventListener("pointerdown", (event) => {
    const isMouse = event.pointerType === "mouse";
    const bar = movableAt(chart, event);
    press = null;
    // A finger pans by the browser's own scrolling, and moves only an operation that it has chosen.
    if (event.button !== 0 || !(isMouse || (bar && bar === chart.selectedBar))) return;
    press = {
      x: event.clientX,
      y: event.clientY,
      left: node.scrollLeft,
      top: node.scrollTop,
      dragged: false,
      bar,
      grip: bar && chart.view.time(event.offsetX) - bar.start,
    };
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("touchstart", (event) => press?.bar && event.preventDefault(), {
    passive: false,
  });
  canvas.addEventListener("pointermove", (event) => {
    if (press && event.buttons) drag(chart, press, event);
    else if (!chart.isCarrying) hover(chart, event);
  });
  canvas.addEventListener("pointerup", () => press?.dragged && chart.isCarrying && chart.drop());
  canvas.addEventListener("pointercancel", () => chart.isCarrying && chart.putBack());
  canvas.addEventListener("click", (event) => {
    if (!press?.dragged) choose(chart, event);
    press = null;
  });
  canvas.addEventListener("pointerleave", () => chart.point(null));
  canvas.addEventListener("wheel", (event) => zoomByWheel(chart, event), { passive: false });
  listenToPinch(chart);
}

function targetOf({ view, lanes }, { offsetX: x, offsetY: y }) {
  const lane = y > AXIS_HEIGHT ? lanes[view.lane(y)] : undefined;
  if (x < view.gutter) return { named: lane?.isHeading ? undefined : lane };
  return { mark: lane?.at(view, view.time(x), POINTING_SLACK / view.scale, y) };
}

function movableAt(chart, event) {
  const { mark } = targetOf(chart, event);
  return mark && !mark.lane.resource && chart.canMove(mark.bar) ? mark.bar : null;
}

function hover(chart, event) {
  const { mark, named } = targetOf(chart, event);
  chart.point(mark ?? null);
  chart.canvas.classList.toggle("pointing", Boolean(mark ?? named?.job));
  chart.canvas.classList.toggle("movable", Boolean(movableAt(chart, event)));
  const details = mark
    ? describeBar(mark.bar, chart.plan)
    : named && describeLane(named, chart.plan);
  if (details) showTooltip(details, event.clientX, event.clientY);
}

function choose(chart, event) {
  const { mark, named } = targetOf(chart, event);
  if (chart.isCarrying) chart.putBack();
  chart.onselect(mark?.bar.job ?? named?.job, mark?.bar);
  hover(chart, event);
}

function drag(chart, press, event) {
  const [dx, dy] = [event.clientX - press.x, event.clientY - press.y];
  if (!press.dragged && Math.hypot(dx, dy) > DRAG_THRESHOLD) {
    press.dragged = true;
    chart.point(null);
    if (press.bar) chart.pickUp(press.bar);
  }
  if (!press.dragged) return;
  if (!press.bar) chart.node.scrollTo(press.left - dx, press.top - dy);
  else if (chart.isCarrying) carry(chart, press, event);
}

// Past an edge of the chart, it scrolls along.
function carry(chart, { grip }, event) {
  const { view, move, node } = chart;
  const x = clamp(event.offsetX, view.gutter, view.width);
  const y = clamp(event.offsetY, AXIS_HEIGHT, view.height);
  node.scrollBy(event.offsetX - x, event.offsetY - y);
  view.sync();
  move.aim(view.time(x) - grip, view.lane(y));
  chart.repaint();
  showTooltip(move.describe(), event.clientX, event.clientY + 10);
}

// A pinch on a trackpad arrives as a wheel event with Ctrl held.
function zoomByWheel(chart, event) {
  if (!event.ctrlKey && !event.metaKey) return;
  event.preventDefault();
  chart.zoom(
    Math.exp(-clamp(event.deltaY, -30, 30) / 100),
    Math.max(event.offsetX, chart.view.gutter),
  );
}

function listenToPinch(chart) {
  let lastSpread = 0;
  const onTouch = (event) => {
    if (event.touches.length !== 2) return;
    event.preventDefault();
    const [a, b] = event.touches;
    const spread = Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY);
    const middle = (a.clientX + b.clientX) / 2 - chart.canvas.getBoundingClientRect().left;
    if (event.type === "touchmove" && lastSpread) chart.zoom(spread / lastSpread, middle);
    lastSpread = spread;
  };
  for (const type of ["touchstart", "touchmove"])
    chart.canvas.addEventListener(type, onTouch, { passive: false });
}
