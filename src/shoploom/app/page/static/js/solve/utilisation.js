import { el } from "../base/dom.js";
import { percent } from "../base/format.js";
import { badge, card, table } from "../base/surfaces.js";
import { meter, meterLegend } from "./meter.js";

export function utilisationCards({ machines, resources, clock }) {
  const limited = machines.filter(({ unlimited }) => !unlimited);
  const legend =
    limited.some(({ setup }) => setup > 0) &&
    meterLegend([
      ["processing", "Processing"],
      ["setups", "Setups"],
    ]);
  const held = ({ utilization }) =>
    meter([{ look: "resources", share: utilization, label: `Held ${percent(utilization)}` }]);
  const ofMachines = busiestFirst(limited, "Machine", (machine) => work(machine, clock));
  return [
    limited.length > 0 && card("Utilisation", "Busiest first", ofMachines, legend),
    resources.length > 0 &&
      card("People and tools", "Busiest first", busiestFirst(resources, "Name", held)),
  ];
}

function busiestFirst(items, title, load) {
  const name = ({ id, bottleneck }) =>
    el("div", { class: "row" }, id, bottleneck && badge("warn", "Bottleneck"));
  const columns = [
    { title, look: "name", cell: name },
    { title: "Working time", look: "wide", cell: load },
    { title: "Busy", look: "number", cell: ({ utilization }) => percent(utilization) },
  ];
  return table(
    columns,
    items.toSorted((a, b) => b.utilization - a.utilization),
  );
}

function work({ utilization, processing, setup }, clock) {
  const share = (part) => (part > 0 ? (utilization * part) / (processing + setup) : 0);
  return meter([
    { look: "processing", share: share(processing), label: `Processing ${clock.work(processing)}` },
    { look: "setups", share: share(setup), label: `Setups ${clock.work(setup)}` },
  ]);
}
