// Stretches of time, each `[from, to]`. Lists of them are in order and do not overlap.

import { firstIndex } from "../base/numbers.js";

export function merged(spans) {
  const joined = [];
  for (const [from, to] of spans.toSorted((a, b) => a[0] - b[0])) {
    const last = joined.at(-1);
    if (last && from <= last[1]) last[1] = Math.max(last[1], to);
    else joined.push([from, to]);
  }
  return joined;
}

export function lengthOf(spans) {
  return spans.reduce((sum, [from, to]) => sum + to - from, 0);
}

/** Those that share some time with a stretch. */
export function spansWithin(spans, from, to) {
  return spans.slice(
    firstIndex(spans, ([, end]) => end > from),
    firstIndex(spans, ([start]) => start >= to),
  );
}

export function spanAt(spans, time) {
  const span = spans[firstIndex(spans, ([, end]) => end > time)];
  return span?.[0] <= time ? span : undefined;
}

/** What is left of a stretch without the spans. */
export function partsOutside(spans, from, to) {
  const parts = [];
  let cursor = from;
  for (const [start, end] of spansWithin(spans, from, to)) {
    parts.push([cursor, start]);
    cursor = end;
  }
  return [...parts, [cursor, to]].filter(([start, end]) => start < end);
}
