// Mouse and touch: hover for details, click to follow a job, drag to pan, Ctrl+wheel or pinch to zoom.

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
    // A finger pans by the browser's own scrolling.
    if (event.pointerType !== "mouse" || event.button !== 0) return;
    press = {
      x: event.clientX,
      y: event.clientY,
      left: node.scrollLeft,
      top: node.scrollTop,
      dragged: false,
    };
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", (event) => {
    if (press && event.buttons) drag(chart, press, event);
    else hover(chart, event);
  });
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
  if (x < view.gutter) return { named: lane };
  return { bar: lane?.at(view.time(x), POINTING_SLACK / view.scale) };
}

function hover(chart, event) {
  const { bar, named } = targetOf(chart, event);
  chart.point(bar ?? null);
  chart.canvas.classList.toggle("pointing", Boolean(bar ?? named?.job));
  const details = bar ? describeBar(bar, chart.plan) : named && describeLane(named, chart.plan);
  if (details) showTooltip(details, event.clientX, event.clientY);
}

function choose(chart, event) {
  const { bar, named } = targetOf(chart, event);
  chart.onselect(bar ?? named?.job?.bars[0]);
  hover(chart, event);
}

function drag(chart, press, event) {
  const [dx, dy] = [event.clientX - press.x, event.clientY - press.y];
  press.dragged ||= Math.hypot(dx, dy) > DRAG_THRESHOLD;
  if (!press.dragged) return;
  chart.point(null);
  chart.node.scrollTo(press.left - dx, press.top - dy);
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
