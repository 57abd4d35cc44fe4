// Which column of a table holds which field, and in which unit.

import { UNITS } from "../base/clock.js";
import { field, select } from "../base/controls.js";
import { el, refill } from "../base/dom.js";
import { sentence } from "../base/format.js";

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
  deadline: "Deadline",
  weight: "Weight",
  product: "Product",
  family: "Family",
  status: "Status",
  done_quantity: "Pieces made",
  remaining_time: "Work left",
};
const TIMES = ["duration", "per_unit", "setup_time"];
const UNIT_CHOICES = [
  ["", "As stated"],
  ...Object.keys(UNITS).map((unit) => [unit, `${sentence(unit)}s`]),
];

const HEADER_LIST = "The file's columns are: ";

export class ColumnMapping {
  /** The planner's own choices: a header for each field. */
  #chosen = {};
  #columns = [];
  #fields = el("div", {
    class: "fields mapping",
    onchange: ({ target }) => (this.#chosen[target.name] = target.value),
  });
  #units = TIMES.map((name) => select(UNIT_CHOICES, { name }));
  node = el(
    "fieldset",
    { class: "field", hidden: true },
    el("legend", null, el("h3", null, "Columns")),
    el(
      "div",
      { class: "stack" },
      this.#fields,
      el(
        "div",
        { class: "fields mapping" },
        this.#units.map((unit) =>
          field(`Unit of ${FIELDS[unit.name].toLowerCase()}`, unit, { pointer: "/units" }),
        ),
      ),
    ),
  );

  static offers(pointer) {
    return Object.keys(FIELDS).some((name) => pointer === `/mapping/${name}`);
  }

  /** `columns` are the file's `{header, field}`, where `field` is what it was read as, if anything. */
  offer(columns) {
    this.#columns = columns;
    this.node.hidden = columns.length === 0;
    refill(
      this.#fields,
      Object.entries(FIELDS).map(([name, label]) =>
        field(label, this.#control(name), { pointer: `/mapping/${name}` }),
      ),
    );
  }

  /** After a refusal the headers are known only if a fault lists them; otherwise they can be typed. */
  offerAfter(faults) {
    const listing = faults.map(({ message }) => message.split(HEADER_LIST)[1]).find(Boolean);
    this.offer(listing ? quotedTexts(listing).map((header) => ({ header })) : this.#columns);
    this.node.hidden = false;
  }

  reset() {
    this.#chosen = {};
    for (const unit of this.#units) unit.value = "";
    this.offer([]);
  }

  /** The options `mapping` and `units`, each as JSON text or empty. */
  values() {
    const json = (entries) => {
      const chosen = entries.filter(([, value]) => value);
      return chosen.length ? JSON.stringify(Object.fromEntries(chosen)) : "";
    };
    return {
      mapping: json(Object.entries(this.#chosen)),
      units: json(this.#units.map(({ name, value }) => [name, value])),
    };
  }

  #control(name) {
    const attributes = { name, value: this.#chosen[name], "data-key": name };
    if (!this.#columns.length) return el("input", { placeholder: "Detect", ...attributes });
    const found = !this.#chosen[name] && this.#columns.find((column) => column.field === name);
    const headers = [...new Set(this.#columns.map(({ header }) => header))].map((header) => [
      header,
      header,
    ]);
    return select([["", found ? `${found.header} (found)` : "–"], ...headers], attributes);
  }
}

// The service quotes as Python does, with escapes for what cannot be printed, such as a line break.
function quotedTexts(listing) {
  const unescape = (text) =>
    text.replace(/\\(?:[nrt]|xa0|(.))/g, (_, character) => character ?? " ");
  return [...listing.matchAll(/(['"])((?:\\.|(?!\1).)*)\1/g)].map((match) => unescape(match[2]));
}
