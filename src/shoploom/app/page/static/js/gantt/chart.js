// The canvas of the Gantt chart and its state. Input is in pointer.js and keyboard.js.

import { el } from "../base/dom.js";
import { hideTooltip } from "../base/tooltip.js";
import { findBar } from "../plan/build.js";
import { isMovable } from "../plan/present.js";
import { listenToKeyboard } from "./keyboard.js";
import { lanesOf } from "./lanes.js";
import { Move } from "./move.js";
import { gutterWidth } from "./paint-frame.js";
import { paint } from "./paint.js";
import { listenToPointer } from "./pointer.js";
import { readTheme } from "./theme.js";
import { Viewport } from "./viewport.js";

const LABEL =
  "Gantt chart. Arrow keys go from operation to operation, Enter follows its job, P pins it. " +
  "M picks it up: arrow keys carry it, and Enter puts it down. Plus and minus zoom.";

export class Chart {
  plan = null;
  lanes = [];
  grouping = "machine";
  /** A test for the bars to show at full strength, or null for all. */
  standsOut = null;
  colourIndex = (bar) => bar.job.index;
  selectedJob = null;
  selectedBar = null;
  showsAllLinks = false;
  allowsMoves = false;
  /** The mark under the pointer or the keyboard's cursor. */
  pointed = null;
  move = null;
  #marks = new Map();
  #isPaintDue = false;

  /** `onselect` is called with a job and maybe a bar, or with nothing when the choice is cleared. */
  constructor(actions, onselect, signal) {
    Object.assign(this, { actions, onselect });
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

  /** Takes a plan, to be laid out next. The cursor and a move under way go on in it. */
  load(plan, grouping) {
    if (grouping !== this.grouping) this.node.scrollTop = 0;
    const carried = this.isCarrying && this.move;
    Object.assign(this, { plan, grouping, lanes: lanesOf(plan, grouping), move: null });
    const ownLanes = this.lanes.filter(({ resource }) => !resource);
    this.#marks = new Map(ownLanes.flatMap(({ marks }) => marks.map((mark) => [mark.bar, mark])));
    this.pointed = this.markOf(this.#twinOf(this.pointed?.bar)) ?? null;
    hideTooltip();
    if (!carried) return;
    this.pickUp(carried.bar);
    this.move?.takeOver(carried);
  }

  markOf(bar) {
    return this.#marks.get(bar);
  }

  /** The lane that a bar would be in, were it on a machine. */
  laneFor(bar, machine) {
    return this.lanes[this.grouping === "machine" ? machine.index : bar.job.index];
  }

  point(mark) {
    if (!mark) hideTooltip();
    if (mark === this.pointed) return;
    this.pointed = mark;
    this.repaint();
  }

  get isCarrying() {
    return Boolean(this.move) && !this.move.isDropped;
  }

  canMove(bar) {
    return this.allowsMoves && isMovable(bar);
  }

  pickUp(bar) {
    const twin = this.#twinOf(bar);
    if (twin && isMovable(twin)) this.move = new Move(this, twin);
  }

  drop() {
    const { move } = this;
    if (!move.hasChanged) return this.putBack();
    move.isDropped = true;
    hideTooltip();
    this.repaint();
    this.actions.move(move.bar, move.machine, move.start);
  }

  putBack() {
    this.move = null;
    hideTooltip();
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
    if (this.#isPaintDue) return;
    this.#isPaintDue = true;
    requestAnimationFrame(() => {
      this.#isPaintDue = false;
      this.#paint();
    });
  }

  layOut() {
    if (!this.plan) return;
    const gutter = gutterWidth(this.context, this.theme, this.lanes, this.node.clientWidth);
    this.view.setContent({
      span: this.plan.end,
      sizes: this.lanes.map(({ size }) => size),
      gutter,
    });
    this.#paint();
  }

  /** The same operation in the plan on show, for a bar that may be of an older one. */
  #twinOf(bar) {
    return bar && findBar(this.plan.jobsById.get(bar.job.id), bar.operation);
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
    const observer = new ResizeObserver(() => this.layOut());
    observer.observe(this.node);
    signal.addEventListener("abort", () => observer.disconnect());
    const retheme = () => {
      this.theme = readTheme(this.context);
      this.repaint();
    };
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", retheme, { signal });
  }
}
