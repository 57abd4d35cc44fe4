// The list of solves in the sidebar.

import { fetchJson, news } from "../api/http.js";
import { hasEnded } from "../api/solves.js";
import { button, select } from "../base/controls.js";
import { el, fill, refill } from "../base/dom.js";
import { facts, timestamp } from "../base/format.js";
import { kindOf, STATUSES, titleOf } from "../solve/wording.js";
import { currentSolveId, solveAddress } from "./routes.js";

const PAGE_SIZE = 30;
const BUSY_INTERVAL = 2000;
const QUIET_INTERVAL = 15_000;

export class SolveList {
  #pages = 1;
  #timer = 0;
  #latestRequest = 0;
  #body = el("div");
  #filter = select(
    [["", "All"], ...Object.entries(STATUSES).map(([status, { label }]) => [status, label])],
    {
      "aria-label": "Filter solves by status",
      onchange: () => this.refresh(),
    },
  );

  constructor(node) {
    fill(
      node,
      el("header", { class: "row spread" }, el("h2", null, "Solves"), this.#filter),
      this.#body,
    );
    news.addEventListener("solves", () => this.refresh());
    document.addEventListener("visibilitychange", () => document.hidden || this.refresh());
  }

  async refresh() {
    const request = ++this.#latestRequest;
    const {
      solves = [],
      next,
      error,
    } = await this.#load().catch((failure) => ({ error: failure }));
    if (request !== this.#latestRequest) return;
    refill(
      this.#body,
      error ? el("p", { class: "empty" }, error.message) : this.#entries(solves, next),
    );
    clearTimeout(this.#timer);
    if (document.hidden || error?.status === 401) return;
    this.#timer = setTimeout(
      () => this.refresh(),
      !error && solves.every(hasEnded) ? QUIET_INTERVAL : BUSY_INTERVAL,
    );
  }

  async #load() {
    const solves = [];
    let cursor = null;
    for (let page = 0; page === 0 || (cursor && page < this.#pages); page++) {
      const { items, next } = await fetchJson("solves", {
        query: { status: this.#filter.value, limit: PAGE_SIZE, cursor },
      });
      solves.push(...items);
      cursor = next;
    }
    return { solves, next: cursor };
  }

  #entries(solves, next) {
    if (!solves.length)
      return el(
        "p",
        { class: "empty" },
        this.#filter.value ? "None with this status." : "Nothing solved yet.",
      );
    const showOlder = () => {
      this.#pages += 1;
      this.refresh();
    };
    return [
      el("ul", null, solves.map(entry)),
      next && button("Show older", showOlder, { look: "quiet", "data-key": "older" }),
    ];
  }
}

function entry(solve) {
  const { label, tone } = STATUSES[solve.status];
  const attributes = {
    class: `solve-link ${tone}`,
    href: solveAddress(solve.id),
    title: titleOf(solve),
    "aria-current": solve.id === currentSolveId() && "page",
    "data-key": solve.id,
  };
  const details = facts(
    timestamp(solve.created_at),
    solve.status === "completed" ? kindOf(solve) : label,
  );
  return el(
    "li",
    null,
    el("a", attributes, el("span", null, titleOf(solve)), el("small", null, details)),
  );
}
