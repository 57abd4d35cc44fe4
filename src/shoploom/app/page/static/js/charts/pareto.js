import { svg } from "../base/dom.js";
import { extent } from "../base/numbers.js";
import { hideTooltip, showTooltip, spoken } from "../base/tooltip.js";
import { axes, padded, plotBox, stairs } from "./plot.js";

const STEPS = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1, Enter: 0, " ": 0 };

/**
 * The points of a front, each a button. `show` takes `{points, measures, chosen}`;
 * a third measure is drawn as the depth of colour, darker being better.
 */
export function paretoPlot(onchoose, signal) {
  let front = null;
  const attributes = { role: "group", "aria-label": "Trade-off plot", onkeydown: chooseByKey };
  const box = plotBox(
    attributes,
    (width, height) => front && draw(front, width, height, onchoose),
    signal,
  );
  return {
    node: box.node,
    show(latest) {
      front = latest;
      box.redraw();
    },
  };
}

function draw({ points, measures, chosen }, width, height, onchoose) {
  const [across, up, third] = measures;
  const rangeOf = ({ name }) => extent(points.map((point) => point.metrics[name]));
  const axis = (measure) => ({
    range: padded(rangeOf(measure)),
    label: measure.label,
    unit: measure.axisUnit(rangeOf(measure)[1]),
  });
  const { x, y, nodes } = axes(width, height, axis(across), axis(up));
  const place = ({ metrics }) => [x(metrics[across.name]), y(metrics[up.name])];
  const [best, worst] = third ? rangeOf(third) : [];
  const depth = ({ metrics }) =>
    third ? 1 - (metrics[third.name] - best) / (worst - best || 1) : 0.55;
  const ordered = [...points].sort((a, b) => place(a)[0] - place(b)[0]);
  const marker = (point) =>
    pointMarker(point, { measures, at: place(point), depth: depth(point), chosen, onchoose });
  return [
    nodes,
    !third && svg("path", { class: "stairs", d: stairs(ordered.map(place)) }),
    ordered.map(marker),
  ];
}

function pointMarker({ index, metrics }, { measures, at, depth, chosen, onchoose }) {
  const details = {
    title: `Option ${index + 1}`,
    rows: measures.map(({ name, label, write }) => [label, write(metrics[name])]),
  };
  const explain = ({ currentTarget }) => {
    const { right, bottom } = currentTarget.getBoundingClientRect();
    showTooltip(details, right - 8, bottom - 8);
  };
  const attributes = {
    class: "point",
    role: "button",
    tabindex: index === chosen ? 0 : -1,
    transform: `translate(${at})`,
    style: { "--depth": `${depth * 100}%` },
    "aria-label": spoken(details),
    "aria-pressed": String(index === chosen),
    "data-key": index,
    onclick: () => onchoose(index),
    onpointerenter: explain,
    onpointerleave: hideTooltip,
  };
  return svg(
    "g",
    attributes,
    svg("circle", { class: "reach", r: 9 }),
    svg("circle", { class: "dot", r: 5 }),
  );
}

function chooseByKey(event) {
  if (!Object.hasOwn(STEPS, event.key)) return;
  event.preventDefault();
  const markers = [...event.currentTarget.querySelectorAll(".point")];
  const neighbour = markers[markers.indexOf(event.target) + STEPS[event.key]];
  neighbour?.focus();
  neighbour?.dispatchEvent(new MouseEvent("click"));
}
