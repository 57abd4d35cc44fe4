import { svg } from "../base/dom.js";
import { extent } from "../base/numbers.js";
import { axes, padded, plotBox, stairs } from "./plot.js";

/** The best objective against search time. `show` takes `{points, elapsed, bound, objective}`. */
export function convergencePlot(signal) {
  let search = null;
  const attributes = { role: "img", "aria-label": "Convergence curve" };
  const box = plotBox(
    attributes,
    (width, height) => search?.points.length > 0 && draw(search, width, height),
    signal,
  );
  return {
    node: box.node,
    show(latest) {
      search = latest;
      box.redraw();
    },
  };
}

function draw({ points, elapsed, bound, objective }, width, height) {
  const [best, worst] = extent(points.map((point) => point.objective));
  // A bound far below the curve would flatten it.
  const showsBound = bound > 0 && best - bound <= Math.max(worst - best, best * 0.05);
  const end = Math.max(elapsed, points.at(-1).elapsed, 0.1);
  const { x, y, left, right, bottom, nodes } = axes(
    width,
    height,
    { range: [0, end], unit: { size: 1, symbol: "s" } },
    {
      range: padded([showsBound ? Math.min(bound, best) : best, worst]),
      unit: objective.axisUnit(worst),
    },
  );
  const corners = points.map((point) => [x(point.elapsed), y(point.objective)]);
  const path = `${stairs(corners)}H${right}`;
  return [
    nodes,
    svg("path", { class: "area", d: `${path}V${bottom}H${corners[0][0]}Z` }),
    showsBound && svg("line", { class: "bound", x1: left, x2: right, y1: y(bound), y2: y(bound) }),
    showsBound && svg("text", { x: left + 6, y: y(bound) - 5 }, "Lower bound"),
    svg("path", { class: "curve", d: path }),
    svg("circle", { class: "tip", cx: right, cy: corners.at(-1)[1], r: 3.5 }),
  ];
}
