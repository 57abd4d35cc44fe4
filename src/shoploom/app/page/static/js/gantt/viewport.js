// Which part of the chart is in view, and where a time or a lane falls on the canvas.

import { clamp, firstIndex } from "../base/numbers.js";

export const AXIS_HEIGHT = 46;
const MARGIN = 12;
// Browsers cap the size of an element, and scroll coarsely well before the cap.
const WIDEST_SHEET = 4_000_000;
const FULL_LANE = 34;
const SLIM_LANE = 24;
const MOST_FULL_LANES = 24;

export class Viewport {
  width = 0;
  height = 0;
  gutter = 120;
  /** Where each lane begins, and where the last one ends. */
  #tops = [0];
  #span = 1;
  /** Pixels for one time unit; null while the whole plan is fitted to the width. */
  #zoomedScale = null;

  constructor(scroller, sheet) {
    this.scroller = scroller;
    this.sheet = sheet;
  }

  get scale() {
    return this.#zoomedScale ?? this.#fittedScale;
  }

  get #fittedScale() {
    return Math.max(1, this.width - this.gutter - 2 * MARGIN) / this.#span;
  }

  /** `sizes` are the heights of the lanes, in ordinary lanes. */
  setContent({ span, sizes, gutter }) {
    this.#span = span || 1;
    this.gutter = gutter;
    const ordinary = sizes.length > MOST_FULL_LANES ? SLIM_LANE : FULL_LANE;
    let bottom = 0;
    this.#tops = [0, ...sizes.map((size) => (bottom += Math.round(size * ordinary)))];
    this.sheet.style.height = `${AXIS_HEIGHT + bottom}px`;
    this.resize();
  }

  resize() {
    this.width = this.scroller.clientWidth;
    this.height = this.scroller.clientHeight;
    this.#setScale(this.#zoomedScale ?? 0);
  }

  /** Reads the scroll position once, so that painting thousands of bars does not touch the DOM. */
  sync() {
    this.left = this.scroller.scrollLeft;
    this.top = this.scroller.scrollTop;
  }

  x(time) {
    return this.gutter + MARGIN + time * this.scale - this.left;
  }

  time(x) {
    return (x - this.gutter - MARGIN + this.left) / this.scale;
  }

  y(lane) {
    return AXIS_HEIGHT + this.#tops[lane] - this.top;
  }

  heightOf(lane) {
    return this.#tops[lane + 1] - this.#tops[lane];
  }

  lane(y) {
    return firstIndex(this.#tops, (top) => top > y - AXIS_HEIGHT + this.top) - 1;
  }

  get visibleTimes() {
    return [this.time(this.gutter), this.time(this.width)];
  }

  get visibleLanes() {
    return [
      Math.max(0, this.lane(AXIS_HEIGHT)),
      Math.min(this.#tops.length - 1, this.lane(this.height) + 1),
    ];
  }

  /** Zooms so that the time under `x` stays there. */
  zoom(factor, x = (this.gutter + this.width) / 2) {
    this.sync();
    const anchor = this.time(x);
    this.#setScale(this.scale * factor);
    this.#scrollTimeTo(anchor, x);
  }

  fit() {
    this.#setScale(0);
  }

  /** Brings a stretch of a lane into view, zooming only if it is too small to see or too large to fit. */
  reveal(lane, from, to) {
    // An operation may be carried past the end of the plan.
    if (to > this.#span) {
      this.#span = to;
      this.resize();
    }
    const room = this.width - this.gutter - 2 * MARGIN;
    const size = (to - from) * this.scale;
    if (size > room || (size > 0 && size < 3))
      this.#setScale((size > room ? room : 24) / (to - from));
    if (this.x(from) < this.gutter || this.x(to) > this.width) {
      this.#scrollTimeTo((from + to) / 2, (this.gutter + this.width) / 2);
    }
    this.revealLane(lane);
  }

  revealLane(lane) {
    const top = this.#tops[lane];
    this.scroller.scrollTop = clamp(
      this.scroller.scrollTop,
      top + this.heightOf(lane) + AXIS_HEIGHT - this.height,
      top,
    );
    this.sync();
  }

  #scrollTimeTo(time, x) {
    this.scroller.scrollLeft = this.gutter + MARGIN + time * this.scale - x;
    this.sync();
  }

  #setScale(scale) {
    this.#zoomedScale =
      scale > this.#fittedScale * 1.001 ? Math.min(scale, WIDEST_SHEET / this.#span) : null;
    this.sheet.style.width = this.#zoomedScale
      ? `${this.gutter + 2 * MARGIN + this.#span * this.scale}px`
      : "";
    this.sync();
  }
}
