// The canvas of the Gantt chart and its state. Input is in pointer.js and keyboard.js.

import { el } from "../base/dom.js";
import { hideTooltip } from "../base/tooltip.js";
import { listenToKeyboard } from "./keyboard.js";
import { lanesOf } from "./lanes.js";
import { gutterWidth } from "./paint-frame.js";
import { paint } from "./paint.js";
import { listenToPointer } from "./pointer.js";
import { readTheme } from "./theme.js";
import { Viewport } from "./viewport.js";

const LABEL =
  "Gantt chart. Arrow keys go from operation to operation, Enter follows its job, plus and minus zoom.";

export class Chart {
  plan = null;
  lanes = [];
  grouping = "machine";
  /** A test for the bars to show at full strength, or null for all. */
  standsOut = null;
  colourIndex = (bar) => bar.job.index;
  selectedJob = null;
  pointed = null;
  #frame = 0;

  /** `onselect` is called with the bar that was chosen, or with nothing when the choice is cleared. */
  constructor(onselect, signal) {
    this.onselect = onselect;
    this.canvas = el("canvas");
    this.context = this.canvas.getContext("2d", { alpha: false });
    this.theme = readTheme(this.context);
    const sheet = el("div", null, this.canvas);
    this.node = el(
      "div",
      { class: "gantt-scroller", tabindex: 0, role: "application", "aria-label": LABEL },
      sheet,
    );
    this.announcer = el("p", { class: "unseen", "aria-live": "polite" });
    this.view = new Viewport(this.node, sheet);
    listenToPointer(this);
    listenToKeyboard(this);
    this.#repaintOnChanges(signal);
  }

  show(plan, grouping) {
    const regrouped = grouping !== this.grouping;
    Object.assign(this, { plan, grouping, lanes: lanesOf(plan, grouping) });
    if (regrouped) this.node.scrollTop = 0;
    this.point(null);
    this.#layOut();
  }

  laneOf(bar) {
    return bar[this.grouping].index;
  }

  point(bar) {
    if (!bar) hideTooltip();
    if (bar === this.pointed) return;
    this.pointed = bar;
    this.repaint();
  }

  zoom(factor, x) {
    this.view.zoom(factor, x);
    this.point(null);
    this.repaint();
  }

  fit() {
    this.view.fit();
    this.point(null);
    this.repaint();
  }

  /** Paints at the next frame, once however often it is asked. */
  repaint() {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      this.#paint();
    });
  }

  #layOut() {
    if (!this.plan) return;
    const gutter = gutterWidth(this.context, this.theme, this.lanes, this.node.clientWidth);
    this.view.setContent({ span: this.plan.end, laneCount: this.lanes.length, gutter });
    this.#paint();
  }

  #paint() {
    const { canvas, context, view } = this;
    if (!this.plan || !view.width) return;
    const [width, height] = [view.width, view.height].map((size) =>
      Math.round(size * devicePixelRatio),
    );
    if (canvas.width !== width || canvas.height !== height) {
      Object.assign(canvas, { width, height });
      Object.assign(canvas.style, { width: `${view.width}px`, height: `${view.height}px` });
    }
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    view.sync();
    paint(context, this);
  }

  #repaintOnChanges(signal) {
    this.node.addEventListener("scroll", () => this.repaint());
    const observer = new ResizeObserver(() => this.#layOut());
    observer.observe(this.node);
    signal.addEventListener("abort", () => observer.disconnect());
    const retheme = () => {
      this.theme = readTheme(this.context);
      this.repaint();
    };
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", retheme, { signal });
  }
}
