// Which column of a table holds which field.

import { field, select } from "../base/controls.js";
import { el, refill } from "../base/dom.js";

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

const HEADER_LIST = "The file's columns are: ";

export class ColumnMapping {
  /** The planner's own choices: a header for each field. */
  #chosen = {};
  #columns = [];
  #fields = el("div", {
    class: "fields mapping",
    onchange: ({ target }) => (this.#chosen[target.name] = target.value),
  });
  node = el(
    "fieldset",
    { class: "field", hidden: true },
    el("legend", null, el("h3", null, "Columns")),
    this.#fields,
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
    this.offer([]);
  }

  /** The choices as JSON text, or nothing if there are none. */
  value() {
    const chosen = Object.entries(this.#chosen).filter(([, header]) => header);
    return chosen.length ? JSON.stringify(Object.fromEntries(chosen)) : "";
  }

  #control(name) {
    const attributes = { name, value: this.#chosen[name], "data-key": name };
    if (!this.#columns.length) return el("input", { placeholder: "Detect", ...attributes });
    const found = !this.#chosen[name] && this.#columns.find((column) => column.field === name);
    const headers = this.#columns.map(({ header }) => [header, header]);
    return select([["", found ? `${found.header} (found)` : "–"], ...headers], attributes);
  }
}

// The service quotes as Python does, with escapes for what cannot be printed, such as a line break.
function quotedTexts(listing) {
  const unescape = (text) =>
    text.replace(/\\(?:[nrt]|xa0|(.))/g, (_, character) => character ?? " ");
  return [...listing.matchAll(/(['"])((?:\\.|(?!\1).)*)\1/g)].map((match) => unescape(match[2]));
}
