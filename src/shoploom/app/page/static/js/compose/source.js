// The first step: the shop to schedule, from a file or an example, checked as soon as it is chosen.

import { download, fetchJson } from "../api/http.js";
import { Clock, wallFormat, writeMinute } from "../base/clock.js";
import { disclosure, linkButton } from "../base/controls.js";
import { el, fill } from "../base/dom.js";
import { clearFaults, errorNotice, showFaults } from "../base/faults.js";
import { count, facts } from "../base/format.js";
import { card, list, notice } from "../base/surfaces.js";
import { dropzone } from "./dropzone.js";
import { ImportOptions } from "./import-options.js";

const TABLE_FILE = /\.(csv|tsv|xlsx?|txt)$/i;
const writeDate = wallFormat({ dateStyle: "medium" });

export class Source {
  /** A whole request, once the shop has been read and found valid. */
  request = null;
  #file = null;
  #reading = new AbortController();
  #onchange;
  #dropzone;
  #options = new ImportOptions(() => this.#readFile());
  #outcome = el("div", { class: "stack" });
  #gallery = el("div", { class: "examples" });
  #examples = disclosure("Try an example", this.#gallery);

  /** `onchange` is called whenever `request` changes. */
  constructor(onchange, signal) {
    this.#onchange = onchange;
    this.#dropzone = dropzone((file) => this.#chooseFile(file), signal);
    this.#options.node.hidden = true;
    this.#examples.open = true;
    const templates = [
      "Start from a template: ",
      this.#templateLink("Excel", "xlsx"),
      " or ",
      this.#templateLink("CSV", "csv"),
    ];
    this.node = card(
      "1. Your shop",
      templates,
      this.#dropzone.node,
      this.#outcome,
      this.#options.node,
      this.#examples,
    );
    this.#listExamples(signal);
  }

  #templateLink(label, format) {
    const fail = (error) =>
      fill(this.#outcome, errorNotice("The template could not be fetched", error));
    return linkButton(label, () =>
      download("problems/template", { format }, `shoploom-template.${format}`).catch(fail),
    );
  }

  async #listExamples(signal) {
    const tile = (example) =>
      el(
        "button",
        { type: "button", class: "example", onclick: () => this.#chooseExample(example) },
        el("strong", null, example.title),
        el("small", null, example.description),
      );
    try {
      fill(this.#gallery, (await fetchJson("examples", { signal })).items.map(tile));
    } catch (error) {
      fill(this.#gallery, el("small", null, error.message));
    }
  }

  #chooseExample({ name, title }) {
    this.#options.node.hidden = true;
    this.#examples.querySelector("summary").focus();
    this.#read(title, async (signal) => ({
      request: await fetchJson(`examples/${encodeURIComponent(name)}`, { signal }),
      warnings: [],
    }));
  }

  // A mended copy of the same file keeps the options that were set for it.
  #chooseFile(file) {
    if (file.name !== this.#file?.name) this.#options.reset();
    this.#file = file;
    this.#options.node.hidden = false;
    this.#readFile();
  }

  #readFile() {
    this.#read(this.#file.name, (signal) => this.#import(signal));
  }

  async #import(signal) {
    const body = new FormData();
    body.append("file", this.#file);
    try {
      const { problem, warnings, columns } = await fetchJson("problems/import", {
        method: "POST",
        query: this.#options.values(),
        body,
        signal,
      });
      this.#options.mapping.offer(columns ?? []);
      problem.name ??= this.#file.name.replace(/\.\w+$/, "");
      const settings = await settingsIn(this.#file);
      // The importer warns that it leaves a request's settings out, but the form takes them up.
      return {
        request: { ...settings, problem },
        warnings: warnings.filter((text) => !settings || !text.includes("whole request")),
      };
    } catch (error) {
      if (error.status === 422 && TABLE_FILE.test(this.#file.name))
        this.#options.mapping.offerAfter(error.faults);
      const needsStart = error.faults?.some(({ pointer }) => pointer === "/start");
      if (needsStart && this.#options.proposeStart()) return this.#import(signal);
      throw error;
    }
  }

  async #read(title, load) {
    this.#reading.abort();
    const { signal } = (this.#reading = new AbortController());
    this.#dropzone.shrink();
    this.#examples.open = false;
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
        summary(title, request.problem),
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
    this.#onchange(request);
  }
}

/** A JSON file may be a whole request, whose objective and solver settings then fill the form. */
async function settingsIn(file) {
  if (!/\.json$/i.test(file.name)) return null;
  const content = await new Response(file).json().catch(() => null);
  return content?.problem ? content : null;
}

function summary(title, problem) {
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
        begins,
      ),
    ),
  );
}

function warningNotice(warnings) {
  return warnings.length > 0 && notice("warn", count(warnings.length, "warning"), list(warnings));
}
