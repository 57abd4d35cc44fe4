// An "instant" is milliseconds since 1970. A "wall" time is what a clock on the shop's wall shows,
// held as the instant at which a UTC clock would show the same, so Date's UTC methods work on it.

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;

// Date.parse reads only some of the forms that the service accepts.
const ISO_MOMENT = /^(\d{4})-?(\d\d)-?(\d\d)(?:[T ](\d\d):?(\d\d)?:?([\d.,]+)?(Z|[+-].+)?)?/;
const PARTS = {
  year: "numeric",
  month: "numeric",
  day: "numeric",
  hour: "numeric",
  minute: "numeric",
  second: "numeric",
};

export class Zone {
  #reader;

  /** A zone that this browser does not know becomes UTC, and `name` says so. */
  constructor(name) {
    const readerFor = (timeZone) =>
      new Intl.DateTimeFormat("en-US", { ...PARTS, hourCycle: "h23", timeZone });
    try {
      this.#reader = readerFor(name);
      this.name = name;
    } catch {
      this.#reader = readerFor("UTC");
      this.name = "UTC";
    }
  }

  wall(instant) {
    const parts = this.#reader
      .formatToParts(instant)
      .map(({ type, value }) => [type, Number(value)]);
    const { year, month, day, hour, minute, second } = Object.fromEntries(parts);
    return Date.UTC(
      year,
      month - 1,
      day,
      hour,
      minute,
      second,
      new Date(instant).getUTCMilliseconds(),
    );
  }

  /** A time that occurs twice gives the first; one that the clocks skip gives the time after the gap. */
  instant(wall) {
    const [before, after] = [wall - DAY, wall + DAY].map((near) => wall - (this.wall(near) - near));
    return before === after || this.wall(before) === wall || this.wall(after) !== wall
      ? before
      : after;
  }

  /** Reads ISO 8601; without an offset it is a wall time here. */
  parse(iso) {
    const [, year, month, day, hour = 0, minute = 0, second = "0", offset] = ISO_MOMENT.exec(
      iso.toUpperCase(),
    );
    const wall =
      Date.UTC(year, month - 1, day, hour, minute) + Number(second.replace(",", ".")) * SECOND;
    return offset ? wall - offsetLength(offset) : this.instant(wall);
  }
}

function offsetLength(offset) {
  const [hours = 0, minutes = 0] = offset.match(/\d\d/g) ?? [];
  return (offset.startsWith("-") ? -1 : 1) * (hours * HOUR + minutes * MINUTE);
}
