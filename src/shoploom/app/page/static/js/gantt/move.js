// An operation on its way to another time or machine, under the pointer or the arrow keys.

import { clamp } from "../base/numbers.js";
import { DAY, HOUR, MINUTE, SECOND } from "../base/zone.js";
import { nameOf } from "../plan/build.js";
import { isUnderWay, present } from "../plan/present.js";
import { machinesFor } from "../plan/routing.js";
import { lengthOf, merged, spanAt } from "../plan/spans.js";

const ROUND_LENGTHS = [
  ...[1, 15].map((amount) => amount * SECOND),
  ...[1, 5, 15, 30].map((amount) => amount * MINUTE),
  ...[1, 3, 6].map((amount) => amount * HOUR),
  DAY,
];
/** In pixels: the least step of the pointer and of a key, and how far a neighbour attracts. */
const [POINTER_STEP, KEY_STEP, MAGNET] = [2, 5, 4];

export class Move {
  /** Once dropped, it is still drawn until the what-if arrives. */
  isDropped = false;
  #chart;
  #stops = new Map();

  constructor(chart, bar) {
    this.#chart = chart;
    this.bar = bar;
    this.machine = bar.machine;
    this.start = bar.start;
    this.machines = machinesFor(bar, chart.plan);
  }

  get end() {
    return this.start + lengthOf(this.bar.segments);
  }

  get lane() {
    return this.#chart.laneFor(this.bar, this.machine);
  }

  get hasChanged() {
    return this.machine !== this.bar.machine || this.start !== this.bar.start;
  }

  /** Goes to the suitable machine nearest a lane, and to a round time or a neighbour's edge. */
  aim(time, laneIndex) {
    const distance = ({ index }) => Math.abs(index - laneIndex);
    if (this.#chart.grouping === "machine")
      [this.machine] = this.machines.toSorted((a, b) => distance(a) - distance(b));
    this.#place(this.#edgeNear(time) ?? this.#rounded(time, this.#step(POINTER_STEP)));
  }

  /** Goes on from a move that began before the plan changed. */
  takeOver({ machine, start }) {
    this.machine = this.machines.find(({ id }) => id === machine.id) ?? this.machine;
    this.#place(start);
  }

  shiftTime(steps) {
    const step = this.#step(KEY_STEP);
    const time = this.#rounded(this.start + steps * step, step);
    const stop = steps < 0 && this.#stopAt(time);
    this.#place(stop ? stop[0] - step : time);
  }

  shiftMachine(direction) {
    const place = this.machines.indexOf(this.machine) + direction;
    this.machine = this.machines[clamp(place, 0, this.machines.length - 1)];
    this.#place(this.start);
  }

  describe() {
    const { clock } = this.#chart.plan;
    const shift = this.start - this.bar.start;
    return {
      title: `Moving ${nameOf(this.bar)}`,
      rows: [
        ["To", this.machine.id + (this.machines.length > 1 ? "" : ", its only machine")],
        ["Start", clock.moment(this.start)],
        ["Shift", shift && `${clock.duration(Math.abs(shift))} ${shift > 0 ? "later" : "earlier"}`],
      ],
    };
  }

  /** Not in the past, and not while the machine stands still. */
  #place(time) {
    const { plan } = this.#chart;
    // The real present moves on while the planner aims.
    const margin = isUnderWay(plan) ? MINUTE / plan.clock.unit.length : 0;
    const start = Math.max(time, present(plan) + margin);
    const reopens = this.#stopAt(start)?.[1];
    this.start = Number.isFinite(reopens) ? reopens : start;
  }

  #stopAt(time) {
    const { machine } = this;
    if (!this.#stops.has(machine))
      this.#stops.set(machine, merged([...machine.closed, ...machine.down]));
    return spanAt(this.#stops.get(machine), time);
  }

  /** Its own old start, another's start, or the end of another with room for a setup. */
  #edgeNear(time) {
    const reach = MAGNET / this.#chart.view.scale;
    const setup = lengthOf(this.bar.setups);
    const edges = this.lane
      .between(time - setup - reach, time + reach)
      .filter(({ bar }) => bar !== this.bar)
      .flatMap(({ start, end }) => [end + setup, start]);
    return [this.bar.start, ...edges].find((edge) => Math.abs(edge - time) <= reach);
  }

  /** The shortest round length that takes up some pixels. */
  #step(pixels) {
    const { plan, view } = this.#chart;
    const least = pixels / view.scale;
    const power = 10 ** Math.floor(Math.log10(least));
    const lengths = plan.clock.dated
      ? ROUND_LENGTHS.map((length) => length / plan.clock.unit.length)
      : [power, 5 * power, 10 * power];
    return lengths.find((length) => length >= least) ?? lengths.at(-1);
  }

  #rounded(time, step) {
    const { clock } = this.#chart.plan;
    // Round on the shop's clock, which may be off the plan's start by any amount.
    const offset = clock.dated ? (clock.wall(time) % DAY) / clock.unit.length - time : 0;
    const rounded = Math.round((time + offset) / step) * step - offset;
    const perUnit = clock.dated ? clock.unit.length / SECOND : 1e6;
    return Math.round(rounded * perUnit) / perUnit;
  }
}
