import { LOCALE, number, rounded } from "./format.js";
import { DAY, HOUR, MINUTE, SECOND, Zone } from "./zone.js";

export const UNITS = {
  second: { length: SECOND, symbol: "s" },
  minute: { length: MINUTE, symbol: "min" },
  hour: { length: HOUR, symbol: "h" },
  day: { length: DAY, symbol: "d" },
};

/** A function that writes wall times (see zone.js) with the given Intl parts. */
export function wallFormat(parts) {
  const format = new Intl.DateTimeFormat(LOCALE, { ...parts, hourCycle: "h23", timeZone: "UTC" });
  return (wall) => format.format(wall).replace(",", "");
}

export const writeDay = wallFormat({ weekday: "short", day: "numeric", month: "short" });
export const writeMinute = wallFormat({ hour: "2-digit", minute: "2-digit" });
export const writeSecond = wallFormat({ hour: "2-digit", minute: "2-digit", second: "2-digit" });

/** Turns a schedule's numbers into the shop's dates and durations. Without a `start` they stay numbers. */
export class Clock {
  constructor({ start, timezone, time_unit: unit }) {
    this.unitName = unit ?? "minute";
    this.unit = UNITS[this.unitName];
    this.zone = new Zone(timezone ?? "UTC");
    this.dated = Boolean(start);
    this.origin = start ? this.zone.parse(start) : 0;
  }

  wall(time) {
    return this.zone.wall(Math.round(this.origin + time * this.unit.length));
  }

  timeOfWall(wall) {
    return this.timeOfInstant(this.zone.instant(wall));
  }

  timeOfInstant(instant) {
    return (instant - this.origin) / this.unit.length;
  }

  /** A time as the problem states it: a number or ISO 8601. */
  read(value) {
    return typeof value === "string" ? this.timeOfInstant(this.zone.parse(value)) : value;
  }

  /** Like `read`, but a date alone means the end of that day. */
  readDue(value) {
    const isDate = typeof value === "string" && /^\d{4}-?\d\d-?\d\d$/.test(value);
    return isDate ? this.timeOfWall(this.wall(this.read(value)) + DAY) : this.read(value);
  }

  moment(time) {
    if (!this.dated) return `${number(time)} ${this.unit.symbol}`;
    const wall = this.wall(time);
    return `${writeDay(wall)} ${(this.unitName === "second" ? writeSecond : writeMinute)(wall)}`;
  }

  /** Like `moment`, but midnight is the end of the day before, which is the day a job is due. */
  deadline(time) {
    return this.dated && this.wall(time) % DAY === 0
      ? `${writeDay(this.wall(time) - DAY)} 24:00`
      : this.moment(time);
  }

  /** Elapsed time in its two largest units, such as "2 d 5 h". */
  duration(length) {
    if (!this.dated || length === 0) return `${number(length)} ${this.unit.symbol}`;
    const span = Math.abs(length) * this.unit.length;
    const sign = length < 0 ? "−" : "";
    if (span < MINUTE) return `${sign}${number(span / SECOND)} s`;
    if (span < HOUR) return `${sign}${rounded(span / MINUTE)} min`;
    return (
      sign +
      (span < 2 * DAY
        ? inTwoUnits(span, UNITS.hour, UNITS.minute)
        : inTwoUnits(span, UNITS.day, UNITS.hour))
    );
  }

  /** The unit for sums of work up to `largest`, where days could be taken for working days. */
  workUnit(largest) {
    const inHours = this.dated && this.unit.length < HOUR && largest * this.unit.length >= 5 * HOUR;
    const { length, symbol } = inHours ? UNITS.hour : this.unit;
    return { size: length / this.unit.length, symbol };
  }

  work(length) {
    const { size, symbol } = this.workUnit(length);
    return `${size === 1 ? number(length) : rounded(length / size)} ${symbol}`;
  }
}

function inTwoUnits(span, large, small) {
  const ratio = large.length / small.length;
  const total = Math.round(span / small.length);
  const rest = total % ratio ? ` ${total % ratio} ${small.symbol}` : "";
  return `${number(Math.floor(total / ratio))} ${large.symbol}${rest}`;
}
