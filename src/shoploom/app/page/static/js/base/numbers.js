export function clamp(value, low, high) {
  return Math.max(low, Math.min(high, value));
}

/** The least and the greatest. `Math.min(...values)` overflows the stack on a large shop. */
export function extent(values) {
  return values.reduce(
    ([low, high], value) => [Math.min(low, value), Math.max(high, value)],
    [Infinity, -Infinity],
  );
}

/** The index of the first item that passes a test which, once passed, all later items pass too. */
export function firstIndex(items, passes) {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(items[middle])) high = middle;
    else low = middle + 1;
  }
  return low;
}

/** Multiples of 1, 2 or 5 times a power of ten between two values, at least `spacing` apart. */
export function roundValues(low, high, spacing) {
  const power = 10 ** Math.floor(Math.log10(spacing));
  const step = [1, 2, 5, 10].find((factor) => factor * power >= spacing) * power;
  const first = Math.ceil(low / step);
  const length = Math.floor(high / step) - first + 1;
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(12)));
}
