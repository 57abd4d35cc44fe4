// Work that shares a lane at one time is stacked, each piece as thick as its `amount`.

/** Beyond this many at once nothing could be told apart, so later ones are drawn over them. */
const MOST_AT_ONCE = 40;
const TOLERANCE = 1e-9;

/** Gives each mark the lowest free `offset`, and returns the height of the whole stack. */
export function stack(marks) {
  let running = [];
  let height = 0;
  marks
    .toSorted((a, b) => a.start - b.start)
    .forEach((mark, index) => {
      running = running.filter((other) => other.end > mark.start);
      if (running.length >= MOST_AT_ONCE) mark.offset = running[index % MOST_AT_ONCE].offset;
      else if (mark.end > mark.start) settle(mark, running);
      height = Math.max(height, mark.offset + mark.amount);
    });
  return height;
}

function settle(mark, running) {
  let place = 0;
  for (const other of running) {
    if (other.offset - mark.offset >= mark.amount - TOLERANCE) break;
    mark.offset = other.offset + other.amount;
    place += 1;
  }
  running.splice(place, 0, mark);
}
