// The marks of the time axis: fine `ticks`, and above them the `periods` (days, months) they fall in.

import { wallFormat, writeDay, writeMinute, writeSecond } from "../base/clock.js";
import { number } from "../base/format.js";
import { roundValues } from "../base/numbers.js";
import { DAY, HOUR, MINUTE, SECOND } from "../base/zone.js";

/** Pixels from tick to tick, unless a step states the `room` that its labels need. */
const TICK_SPACING = 54;
const FIRST_MONDAY = 4 * DAY;

function every(length, write, offset = 0) {
  return {
    length,
    write,
    floor: (wall) => Math.floor((wall - offset) / length) * length + offset,
    next: (wall) => wall + length,
  };
}

function months(amount, write) {
  const monthOf = (wall) =>
    (new Date(wall).getUTCFullYear() - 2000) * 12 + new Date(wall).getUTCMonth();
  return {
    length: amount * 30 * DAY,
    write,
    floor: (wall) => Date.UTC(2000, Math.floor(monthOf(wall) / amount) * amount),
    next: (wall) => Date.UTC(2000, monthOf(wall) + amount),
  };
}

const writeYear = wallFormat({ year: "numeric" });
const days = every(DAY, writeDay);
const wholeMonths = months(1, wallFormat({ month: "long", year: "numeric" }));

/** Pairs of tick and period, finest first. */
const STEPS = [
  ...[1, 5, 15, 30].map((amount) => [every(amount * SECOND, writeSecond), days]),
  ...[1, 5, 15, 30].map((amount) => [every(amount * MINUTE, writeMinute), days]),
  ...[1, 2, 3, 6, 12].map((amount) => [every(amount * HOUR, writeMinute), days]),
  [every(DAY, wallFormat({ weekday: "short", day: "numeric" })), wholeMonths],
  [{ ...every(DAY, wallFormat({ day: "numeric" })), room: 24 }, wholeMonths],
  [every(7 * DAY, wallFormat({ day: "numeric", month: "short" }), FIRST_MONDAY), wholeMonths],
  ...[1, 3].map((amount) => [
    months(amount, wallFormat({ month: "short" })),
    months(12, writeYear),
  ]),
  ...[1, 10, 100, 1000].map((years) => [months(12 * years, writeYear), months(12_000, () => "")]),
];

export function axisMarks(clock, from, to, scale) {
  if (!clock.dated) {
    return {
      ticks: roundValues(Math.max(0, from), to, (1.3 * TICK_SPACING) / scale).map((time) => ({
        time,
        label: number(time),
      })),
      periods: [{ time: -Infinity, label: `Time in ${clock.unitName}s` }],
    };
  }
  const fits = ([{ length, room = TICK_SPACING }]) => (length / clock.unit.length) * scale >= room;
  const [tick, period] = STEPS.find(fits) ?? STEPS.at(-1);
  return { ticks: marks(clock, tick, from, to), periods: marks(clock, period, from, to) };
}

// Stepping in wall time keeps marks on round hours and midnights across a change of the clocks.
function marks(clock, step, from, to) {
  const found = [];
  const last = clock.wall(to);
  for (let wall = step.floor(clock.wall(from)); wall <= last; wall = step.next(wall)) {
    const time = clock.timeOfWall(wall);
    const skippedByClocks = step.length < DAY && clock.wall(time) !== wall;
    if (!skippedByClocks) found.push({ time, label: step.write(wall) });
  }
  return found;
}
