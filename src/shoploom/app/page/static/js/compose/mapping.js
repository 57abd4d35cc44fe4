// Which column of a table holds which field.

import { field, options } from "../base/controls.js";
import { el, fill } from "../base/dom.js";

const FIELDS = {
  job: "Job or order",
  operation: "Operation",
  sequence: "Place in the routing",
  machine: "Machine",
  work_center: "Work centre",
  duration: "Duration",
  per_unit: "Time per piece",
  setup_time: "Setup time",
  quantity: "Quantity",
  release: "Release",
  due: "Due",
  weight: "Weight",
  family: "Family",
  status: "Status",
};

export class ColumnMapping {
  #selects = Object.keys(FIELDS).map((name) => el("select", { name }));
  node = el("fieldset", { class: "field", hidden: true },
    el("legend", null, el("h3", null, "Columns")),
    el("div", { class: "fields mapping" }, this.#selects.map((select) => field(FIELDS[select.name], select, { pointer: `/mapping/${select.name}` }))));

  /** `columns` are the file's `{header, field}`, where `field` is what it was read as, if anything. */
  offer(columns) {
    this.node.hidden = columns.length === 0;
    const headers = columns.map(({ header }) => [header, header]);
    for (const select of this.#selects) {
      const detected = !select.value && columns.find((column) => column.field === select.name);
      fill(select, options([["", detected ? `${detected.header} (found)` : "–"], ...headers], select.value));
    }
  }

  reset() {
    this.offer([]);
  }

  /** The planner's own choices as JSON text, or nothing if they made none. */
  value() {
    const chosen = this.#selects.filter((select) => select.value).map((select) => [select.name, select.value]);
    return chosen.length ? JSON.stringify(Object.fromEntries(chosen)) : "";
  }
}
