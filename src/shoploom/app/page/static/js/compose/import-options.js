// What the planner can say about a file: its clock, its notation and which column is which.

import { UNITS } from "../base/clock.js";
import { disclosure, field, select } from "../base/controls.js";
import { el } from "../base/dom.js";
import { sentence } from "../base/format.js";
import { HOUR, Zone } from "../base/zone.js";
import { ColumnMapping } from "./mapping.js";

const DETECT = ["", "Detect"];
const FORMATS = [
  DETECT,
  ["xlsx", "Excel workbook"],
  ["csv", "CSV"],
  ["tsv", "Tab-separated"],
  ["erpnext", "ERPNext export"],
  ["odoo", "Odoo export"],
  ["sap", "SAP export"],
  ["json", "JSON"],
  ["jsp", "OR-Library job shop"],
  ["taillard", "Taillard job shop"],
  ["fjs", "Flexible job shop (fjs)"],
  ["flow", "Flow shop"],
  ["open", "Open shop"],
  ["flexible", "A column for each machine, any will do"],
];
const DATE_ORDERS = [
  DETECT,
  ["dmy", "Day first: 31/12/2027"],
  ["mdy", "Month first: 12/31/2027"],
  ["ymd", "Year first: 2027/12/31"],
];
const DECIMALS = [DETECT, ["point", "Point: 1.5"], ["comma", "Comma: 1,5"]];
const TIME_UNITS = [
  ["", "As in the file, or minutes"],
  ...Object.keys(UNITS).map((unit) => [unit, `${sentence(unit)}s`]),
];

const ROWS = [
  DETECT,
  ["steps", "Steps, one after another"],
  ["alternatives", "Choices of machine"],
];
const DUE_FROM = [
  ["", "The plan's start"],
  ["release", "The job's release"],
];
const PROGRESS = [
  ["", "As usual"],
  ["events", "Report begun work"],
  ["history", "Report begun and finished work"],
  ["deduct", "Plan only what remains"],
];

export class ImportOptions {
  mapping = new ColumnMapping();
  #controls = {
    start: el("input", { type: "datetime-local" }),
    timezone: el("input", { list: "time-zones", placeholder: "UTC", autocomplete: "off" }),
    time_unit: select(TIME_UNITS),
    format: select(FORMATS),
    date_order: select(DATE_ORDERS),
    decimal: select(DECIMALS),
    sheet: el("input", { placeholder: "Detect" }),
    encoding: el("input", { placeholder: "Detect" }),
    skip_status: el("input", { placeholder: "Done, cancelled, …" }),
    rows: select(ROWS),
    due_from: select(DUE_FROM),
    progress: select(PROGRESS),
    attributes: el("input", { placeholder: "all, or their headers" }),
    instance: el("input", { placeholder: "Its name or number" }),
  };
  #plan;
  #proposedStart = null;

  /** With a `plan`, the file is a fresh export of it. */
  constructor(onchange, plan) {
    this.#plan = plan;
    const option = (label, name) => field(label, this.#controls[name], { pointer: `/${name}` });
    const zones = el(
      "datalist",
      { id: "time-zones" },
      Intl.supportedValuesOf("timeZone").map((value) => el("option", { value })),
    );
    const fields = el(
      "div",
      { class: "fields" },
      option("Plan starts", "start"),
      option("Time zone", "timezone"),
      option("Durations are in", "time_unit"),
      option("Format", "format"),
      option("Date order", "date_order"),
      option("Decimal mark", "decimal"),
      option("Sheet", "sheet"),
      option("Encoding", "encoding"),
      option("Statuses to skip", "skip_status"),
      option("Work in progress", "progress"),
      option("Other columns to keep", "attributes"),
      option("Rows of one job are", "rows"),
      option("Due numbers count from", "due_from"),
      option("Shop, in a file of several", "instance"),
    );
    this.node = disclosure("Import options and columns", fields, this.mapping.node, zones);
    this.node.addEventListener("change", ({ target }) => {
      if (target === this.#controls.start) this.#controls.timezone.value ||= ownZone();
      onchange();
    });
  }

  values(isTable) {
    const entries = Object.entries(this.#controls).map(([name, control]) => [
      name,
      control.value.trim(),
    ]);
    const values = { ...Object.fromEntries(entries), ...this.mapping.values() };
    // Finished work that was left out would count as cancelled.
    if (this.#plan && isTable) values.progress ||= "history";
    return values;
  }

  reset() {
    for (const control of Object.values(this.#controls)) control.value = "";
    this.mapping.reset();
    this.node.open = false;
  }

  /** A refused import in the form's terms, with a mark on each option that a fault asks for. */
  explain({ message, faults }) {
    const named = new Set(
      faults.flatMap((fault) =>
        [...fault.message.matchAll(/option (\w+)/g)].map(([, name]) => name),
      ),
    );
    const marks = Object.keys(this.#controls).filter(
      (name) => named.has(name) && !faults.some(({ pointer }) => pointer === `/${name}`),
    );
    return {
      message,
      faults: [
        ...faults.map(reworded),
        ...marks.map((name) => ({
          pointer: `/${name}`,
          message: "Setting this should settle it.",
        })),
      ],
    };
  }

  /** What was assumed on the planner's behalf, as warnings. */
  get assumptions() {
    if (this.#controls.start.value !== this.#proposedStart) return [];
    const taken = this.#plan?.clock.dated ? "the plan's" : "the present hour";
    return [
      `The file has no start, so ${taken} is taken. You can change it in the import options.`,
    ];
  }

  /** Sets the start to the plan's, or else to the present hour. False if the planner had set one. */
  proposeStart() {
    const { start, timezone } = this.#controls;
    if (start.value) return false;
    const clock = this.#plan?.clock.dated && this.#plan.clock;
    timezone.value ||= clock ? clock.zone.name : ownZone();
    const presentHour = Math.floor(new Zone(timezone.value).wall(Date.now()) / HOUR) * HOUR;
    start.value = new Date(clock ? clock.wall(0) : presentHour).toISOString().slice(0, 16);
    this.#proposedStart = start.value;
    return true;
  }

  /** Takes the plan's start and unit where an imported problem has none. True if it took any. */
  matchPlan({ start, time_unit: unit }) {
    const { clock } = this.#plan ?? {};
    const control = this.#controls.time_unit;
    const takesUnit = Boolean(clock) && !unit && !control.value && clock.unitName !== "minute";
    if (takesUnit) control.value = clock.unitName;
    return (Boolean(clock?.dated) && !start && this.proposeStart()) || takesUnit;
  }
}

function reworded({ pointer, message }) {
  if (message.includes("no column holds") && ColumnMapping.offers(pointer))
    return { pointer, message: "Choose its column." };
  // A message about a cell already names its row and column.
  return { pointer: pointer.includes("/rows/") ? "" : pointer, message };
}

function ownZone() {
  return Intl.DateTimeFormat().resolvedOptions().timeZone;
}
