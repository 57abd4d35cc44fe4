// What the convergence curve and the trade-off plot share: a box that redraws to its size, and axes.

import { el, refill, svg } from "../base/dom.js";
import { number } from "../base/format.js";
import { roundValues } from "../base/numbers.js";

const MARGIN = { top: 8, right: 14, bottom: 22, left: 16 };
const LETTER_WIDTH = 6;
const TITLE_HEIGHT = 18;

/** `draw(width, height)` gives the SVG children. It is called again on resizing and by `redraw`. */
export function plotBox(attributes, draw, signal) {
  const picture = svg("svg", attributes);
  const node = el("div", { class: "plot" }, picture);
  const redraw = () =>
    node.clientWidth && refill(picture, draw(node.clientWidth, node.clientHeight));
  const observer = new ResizeObserver(redraw);
  observer.observe(node);
  signal.addEventListener("abort", () => observer.disconnect());
  return { node, redraw };
}

/** A range with some air around its values, never below zero and never empty. */
export function padded([low, high]) {
  const air = (high - low) * 0.08 || high * 0.05 || 1;
  return [Math.max(0, low - air), high + air];
}

/** Each axis is `{range, label, unit: {size, symbol}}`. Gives the scales and the nodes to draw. */
export function axes(width, height, horizontal, vertical) {
  const top = MARGIN.top + (vertical.label ? TITLE_HEIGHT : 0);
  const bottom = height - MARGIN.bottom - (horizontal.label ? TITLE_HEIGHT : 0);
  const levels = ticks(vertical, (bottom - top) / 32);
  const left = MARGIN.left + LETTER_WIDTH * Math.max(0, ...levels.map(({ label }) => label.length));
  const right = width - MARGIN.right;
  const x = scale(horizontal.range, left, right);
  const y = scale(vertical.range, bottom, top);
  const text = (content, atX, atY, anchor) =>
    svg("text", { x: atX, y: atY, "text-anchor": anchor }, content);
  const nodes = [
    levels.map(({ value, label }) => [
      svg("line", { class: "grid", x1: left, x2: right, y1: y(value), y2: y(value) }),
      text(label, left - 8, y(value) + 4, "end"),
    ]),
    ticks(horizontal, (right - left) / 60).map(({ value, label }) =>
      text(label, x(value), bottom + 16, "middle"),
    ),
    svg("line", { class: "grid", x1: left, x2: right, y1: bottom, y2: bottom }),
    text(vertical.label, 0, 10, "start"),
    text(horizontal.label, right, height - 2, "end"),
  ];
  return { x, y, left, right, bottom, nodes };
}

/** A path that holds each value until the next point. */
export function stairs(points) {
  return points.map(([x, y], index) => (index ? `H${x}V${y}` : `M${x} ${y}`)).join("");
}

function scale([low, high], from, to) {
  return (value) => from + ((value - low) / (high - low)) * (to - from);
}

function ticks({ range, unit }, most) {
  const [low, high] = range.map((value) => value / unit.size);
  const mark = (tick) => ({
    value: tick * unit.size,
    label: `${number(tick)} ${unit.symbol ?? ""}`,
  });
  return roundValues(low, high, (high - low) / Math.max(5, most)).map(mark);
}
