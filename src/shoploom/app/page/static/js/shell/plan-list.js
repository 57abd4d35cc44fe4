// The sidebar: one entry for each plan, and inside the open one its revisions.

import { fetchJson, news } from "../api/http.js";
import { hasEnded } from "../api/solves.js";
import { button, select } from "../base/controls.js";
import { el, fill, refill } from "../base/dom.js";
import { facts, timestamp } from "../base/format.js";
import { kindOf, STATUSES, titleOf } from "../solve/wording.js";
import { planAddress, solveAddress } from "./routes.js";

const PLANS_AT_ONCE = 30;
const REVISIONS_AT_ONCE = 6;
const LONGEST_PAGE = 1000;
const BUSY_INTERVAL = 2000;
const QUIET_INTERVAL = 15_000;

export class PlanList {
  /** The `root` of the open plan and the `id` of its revision on show. */
  #open = {};
  #wanted = { plans: PLANS_AT_ONCE, revisions: REVISIONS_AT_ONCE };
  #timer = 0;
  #latestRequest = 0;
  #body = el("div");
  #filter = select(
    [["", "All"], ...Object.entries(STATUSES).map(([status, { label }]) => [status, label])],
    { "aria-label": "Filter plans by status", onchange: () => this.refresh() },
  );

  constructor(node) {
    fill(
      node,
      el("header", { class: "row spread" }, el("h2", null, "Plans"), this.#filter),
      this.#body,
    );
    news.addEventListener("solves", () => this.refresh());
    document.addEventListener("visibilitychange", () => document.hidden || this.refresh());
  }

  mark(open) {
    if (open.id && open.id === this.#open.id) return;
    if (open.root !== this.#open.root) this.#wanted.revisions = REVISIONS_AT_ONCE;
    this.#open = open;
    this.refresh();
  }

  async refresh() {
    const request = ++this.#latestRequest;
    const { root } = this.#open;
    const [plans, revisions, error] = await Promise.all([
      newest({ latest: true, status: this.#filter.value }, this.#wanted.plans),
      root && newest({ root }, this.#wanted.revisions),
    ]).catch((failure) => [null, null, failure]);
    if (request !== this.#latestRequest) return;
    refill(this.#body, error ? remark(error.message) : this.#plans(plans, revisions));
    clearTimeout(this.#timer);
    if (document.hidden || error?.status === 401) return;
    const isQuiet = !error && plans.solves.every(hasEnded);
    this.#timer = setTimeout(() => this.refresh(), isQuiet ? QUIET_INTERVAL : BUSY_INTERVAL);
  }

  #plans({ solves, hasMore }, revisions) {
    if (!solves.length)
      return remark(this.#filter.value ? "None with this status." : "Nothing solved yet.");
    const entry = (latest) => {
      const isOpen = latest.root === this.#open.root;
      const inside = isOpen && revisions?.solves.length > 1 && this.#revisions(revisions, latest);
      return el("li", null, planLink(latest, isOpen), inside);
    };
    return [el("ul", null, solves.map(entry)), hasMore && this.#older("plans", PLANS_AT_ONCE)];
  }

  // Of a run of what-ifs, only the last is listed: it holds all their changes.
  #revisions({ solves, hasMore }, latest) {
    const parents = new Set(solves.map(({ parent }) => parent));
    const entries = solves
      .filter(({ id, what_if: isWhatIf }) => !isWhatIf || !parents.has(id))
      .map((solve) => el("li", null, revisionLink(solve, latest, solve.id === this.#open.id)));
    const older = hasMore && el("li", null, this.#older("revisions", 2 * REVISIONS_AT_ONCE));
    return el("ul", { class: "revisions", "aria-label": "Revisions" }, entries, older);
  }

  #older(kind, amount) {
    const showOlder = () => {
      this.#wanted[kind] += amount;
      this.refresh();
    };
    return button(`Older ${kind}`, showOlder, { look: "quiet", "data-key": kind });
  }
}

async function newest(filter, amount) {
  const solves = [];
  let cursor = null;
  do {
    const limit = Math.min(amount - solves.length, LONGEST_PAGE);
    const { items, next } = await fetchJson("solves", { query: { ...filter, limit, cursor } });
    solves.push(...items);
    cursor = next;
  } while (cursor && solves.length < amount);
  return { solves, hasMore: Boolean(cursor) };
}

function planLink(latest, isOpen) {
  const { label, tone } = STATUSES[latest.status];
  const attributes = {
    class: `solve-link ${tone}`,
    href: planAddress(latest.root),
    title: titleOf(latest),
    "aria-current": isOpen && "page",
    "data-key": `plan ${latest.root}`,
  };
  const state = latest.status === "completed" ? kindOf(latest) : label;
  const details = el("small", null, facts(timestamp(latest.created_at), state));
  return el("a", attributes, el("span", null, titleOf(latest)), details);
}

function revisionLink(solve, latest, isShown) {
  const isLatest = solve.id === latest.id;
  const attributes = {
    href: isLatest ? planAddress(solve.root) : solveAddress(solve.id),
    "aria-current": isShown && "true",
    "data-key": solve.id,
  };
  const kind = solve.what_if
    ? "What-if"
    : isLatest
      ? "Latest"
      : solve.parent
        ? "Revision"
        : "First plan";
  return el("a", attributes, kind, el("small", null, timestamp(solve.created_at)));
}

function remark(text) {
  return el("p", { class: "empty" }, text);
}
