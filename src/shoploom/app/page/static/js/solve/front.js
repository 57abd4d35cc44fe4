// The trade-offs of a front, as a plot and as a table. Either opens a point's schedule.

import { el, refill } from "../base/dom.js";
import { count, facts } from "../base/format.js";
import { measure } from "../base/metrics.js";
import { clamp } from "../base/numbers.js";
import { table } from "../base/surfaces.js";
import { paretoPlot } from "../charts/pareto.js";

export function frontCard(onchoose, signal) {
  const plot = paretoPlot(onchoose, signal);
  const [note, listing] = [el("small"), el("div")];
  const node = el(
    "section",
    { class: "card stack front", "aria-label": "Trade-offs", hidden: true },
    el("header", null, el("h2", null, "Trade-offs"), note),
    el("div", { class: "columns" }, plot.node, listing),
  );

  function show(points, names, { schedule, clock }) {
    const measures = names.map((name) => measure(name, clock));
    const chosen = points.find(({ metrics }) =>
      names.every((name) => metrics[name] === schedule.metrics[name]),
    )?.index;
    const choice = ({ index }) =>
      el(
        "button",
        {
          type: "button",
          class: "link",
          "aria-pressed": String(index === chosen),
          "data-key": index,
          onclick: () => onchoose(index),
        },
        index + 1,
      );
    const columns = measures.map(({ name, label, write }) => ({
      title: label,
      look: "number",
      cell: ({ metrics }) => write(metrics[name]),
    }));
    const shading = measures[2] && `darker points have less ${measures[2].label.toLowerCase()}`;
    note.textContent =
      points.length > 1
        ? facts(`Choose one of ${count(points.length, "plan")} to open it`, shading)
        : "No trade-off so far: one plan leads in every aim";
    node.hidden = false;
    plot.show({ points, measures, chosen });
    refill(listing, table([{ title: "Option", cell: choice }, ...columns], points));
    scrollToChosen(listing);
  }

  return { node, show };
}

// scrollIntoView would move the whole page too, each time a running search finds a point.
function scrollToChosen(listing) {
  const scroller = listing.querySelector(".scroll");
  const row = listing.querySelector("tr:has([aria-pressed=true])");
  if (!row) return;
  const [top, height] = [row.offsetTop, row.offsetHeight];
  scroller.scrollTop = clamp(
    scroller.scrollTop,
    top + height - scroller.clientHeight,
    top - height,
  );
}
