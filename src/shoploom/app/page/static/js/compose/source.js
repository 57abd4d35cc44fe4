// The shop to schedule, from files or an example, checked as soon as it is chosen.

import { fetchJson } from "../api/http.js";
import { Clock, wallFormat, writeMinute } from "../base/clock.js";
import { el, fill } from "../base/dom.js";
import { clearFaults, showFaults } from "../base/faults.js";
import { count, facts } from "../base/format.js";
import { list, notice } from "../base/surfaces.js";
import { dropzone } from "./dropzone.js";
import { ImportOptions } from "./import-options.js";

const TABLE_FILE = /\.(csv|tsv|xlsx?|txt)$/i;
const writeDate = wallFormat({ dateStyle: "medium" });

export class Source {
  /** A whole request, once the shop has been read and found valid. */
  request = null;
  title = "";
  #files = [];
  #reading = new AbortController();
  #onchange;
  #dropzone;
  #options;
  #outcome = el("div", { class: "stack" });

  /** `onchange` is called whenever `request` changes. `plan` is the one that it will update. */
  constructor({ onchange, plan, signal }) {
    this.#onchange = onchange;
    this.#dropzone = dropzone((files) => this.chooseFiles(files), signal);
    this.#options = new ImportOptions(() => this.#readFiles(), plan);
    this.#options.node.hidden = true;
    const parts = [this.#dropzone.node, this.#outcome, this.#options.node];
    this.node = el("section", { class: "stack", "aria-label": "Your shop" }, parts);
  }

  chooseExample({ name, title }) {
    this.#options.node.hidden = true;
    this.#read(title, async (signal) => ({
      request: await fetchJson(`examples/${encodeURIComponent(name)}`, { signal }),
      warnings: [],
    }));
  }

  // A corrected copy of the same file keeps the options that were set for it.
  chooseFiles(files) {
    if (namesOf(files) !== namesOf(this.#files)) this.#options.reset();
    this.#files = files;
    this.#options.node.hidden = false;
    this.#readFiles();
  }

  #readFiles() {
    this.#read(namesOf(this.#files), (signal) => this.#import(signal));
  }

  async #import(signal) {
    const [first] = this.#files;
    const isTable = TABLE_FILE.test(first.name);
    const body = new FormData();
    for (const file of this.#files) body.append("file", file);
    try {
      const { warnings, columns, ...shop } = await fetchJson("problems/import", {
        method: "POST",
        query: this.#options.values(isTable),
        body,
        signal,
      });
      if (isTable && this.#options.matchPlan(shop.problem)) return await this.#import(signal);
      this.#options.mapping.offer(columns ?? []);
      shop.problem.name ??= first.name.replace(/\.\w+$/, "");
      const settings = await settingsIn(first);
      // The importer warns that it leaves a request's settings out, but the form takes them up.
      return {
        request: { ...settings, ...shop },
        warnings: [
          ...this.#options.assumptions,
          ...warnings.filter((text) => !settings || !text.includes("whole request")),
        ],
      };
    } catch (error) {
      if (error.status === 422 && isTable) this.#options.mapping.offerAfter(error.faults);
      const needsStart = error.faults?.some(({ pointer }) => pointer === "/start");
      if (needsStart && this.#options.proposeStart()) return this.#import(signal);
      throw error;
    }
  }

  async #read(title, load) {
    this.#reading.abort();
    const { signal } = (this.#reading = new AbortController());
    this.#dropzone.shrink();
    this.title = title;
    this.#setRequest(null);
    clearFaults(this.node, this.#outcome);
    fill(this.#outcome, notice("plain", `Reading ${title}…`));
    try {
      const { request, warnings } = await load(signal);
      const checked = await fetchJson("problems/validate", {
        method: "POST",
        json: request.problem,
        signal,
      });
      fill(
        this.#outcome,
        summary(title, request),
        warningNotice([...new Set([...warnings, ...checked.warnings])]),
      );
      this.#setRequest(request);
    } catch (error) {
      if (!signal.aborted) this.#showRefusal(`${title} cannot be used yet`, error);
    }
  }

  #showRefusal(title, error) {
    showFaults(
      this.node,
      this.#outcome,
      title,
      error.faults ? this.#options.explain(error) : error,
    );
    if (!this.#outcome.hasChildNodes())
      fill(this.#outcome, notice("bad", title, el("p", null, "See the marked fields below.")));
  }

  #setRequest(request) {
    this.request = request;
    this.#onchange?.(request);
  }
}

function namesOf(files) {
  return files.map(({ name }) => name).join(", ");
}

/** A JSON file may be a whole request, whose objective and solver settings then fill the form. */
async function settingsIn(file) {
  if (!/\.json$/i.test(file.name)) return null;
  const content = await new Response(file).json().catch(() => null);
  return content?.problem ? content : null;
}

function summary(title, { problem, events }) {
  const { jobs, machines } = problem;
  const clock = new Clock(problem);
  const operations = jobs.reduce((sum, job) => sum + job.operations.length, 0);
  const begins =
    clock.dated &&
    `starts ${writeDate(clock.wall(0))} ${writeMinute(clock.wall(0))}, ${clock.zone.name}`;
  return notice(
    "good",
    title,
    el(
      "p",
      null,
      facts(
        count(jobs.length, "job"),
        count(operations, "operation"),
        count(machines.length, "machine"),
        events?.length > 0 && count(events.length, "progress report"),
        begins,
      ),
    ),
  );
}

function warningNotice(warnings) {
  return warnings.length > 0 && notice("warn", count(warnings.length, "warning"), list(warnings));
}
