import { el } from "../base/dom.js";
import { percent } from "../base/format.js";
import { badge, card, table } from "../base/surfaces.js";
import { meter, meterLegend } from "./meter.js";

export function utilisationCard({ machines, clock }) {
  const columns = [
    {
      title: "Machine",
      look: "name",
      cell: ({ id, bottleneck }) =>
        el("div", { class: "row" }, id, bottleneck && badge("warn", "Bottleneck")),
    },
    { title: "Working time", look: "wide", cell: (machine) => load(machine, clock) },
    { title: "Busy", look: "number", cell: ({ utilization }) => percent(utilization) },
  ];
  const legend =
    machines.some(({ setup }) => setup > 0) &&
    meterLegend([
      ["processing", "Processing"],
      ["setups", "Setups"],
    ]);
  return card(
    "Utilisation",
    "Busiest first",
    table(
      columns,
      [...machines].sort((a, b) => b.utilization - a.utilization),
    ),
    legend,
  );
}

function load({ utilization, processing, setup }, clock) {
  const share = (part) => (part > 0 ? (utilization * part) / (processing + setup) : 0);
  return meter([
    { look: "processing", share: share(processing), label: `Processing ${clock.work(processing)}` },
    { look: "setups", share: share(setup), label: `Setups ${clock.work(setup)}` },
  ]);
}
