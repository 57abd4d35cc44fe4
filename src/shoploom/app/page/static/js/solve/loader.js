// Fetches a solve's best plan whenever it may have changed, without crowding a large one.

import { fetchJson, pause } from "../api/http.js";
import { hasEnded, solvePath } from "../api/solves.js";
import { buildPlan } from "./plan.js";
import { isFront } from "./wording.js";

const SHORTEST_REST = 700;
/** Resting this many times as long as a load took keeps the page responsive at any size. */
const REST_FACTOR = 4;

export class PlanLoader {
  /** The chosen point of a front; null for the balanced one that the service picks. */
  point = null;
  #solve = null;
  #problem = null;
  #isStale = false;
  #isLoading = false;

  /** `onload` is called with `{plan, history, front}`. */
  constructor({ onload, onerror, signal }) {
    Object.assign(this, { onload, onerror, signal });
  }

  follow(solve) {
    const before = this.#solve;
    this.#solve = solve;
    if (solve.progress.objective === null) return;
    // A front can gain points while its objective stands still.
    if (
      isFront(solve) ||
      hasEnded(solve) ||
      solve.progress.objective !== before?.progress.objective
    )
      this.reload();
  }

  choose(point) {
    this.point = point;
    this.reload();
  }

  async reload() {
    this.#isStale = true;
    if (this.#isLoading) return;
    this.#isLoading = true;
    try {
      while (this.#isStale) await this.#loadAndRest();
    } catch (error) {
      if (!this.signal.aborted) this.onerror(error);
    } finally {
      this.#isLoading = false;
    }
  }

  async #loadAndRest() {
    this.#isStale = false;
    const began = performance.now();
    this.onload(await this.#load());
    if (!hasEnded(this.#solve))
      await pause(Math.max(SHORTEST_REST, REST_FACTOR * (performance.now() - began)), this.signal);
  }

  async #load() {
    const get = (part, query) =>
      fetchJson(solvePath(this.#solve.id, part), { query, signal: this.signal });
    const front = isFront(this.#solve) ? (await get("front")).points : null;
    if (this.point >= front?.length) this.point = null;
    const [schedule, problem, history] = await Promise.all([
      get("schedule", { point: this.point }),
      this.#problem ?? get("problem"),
      get("history"),
    ]);
    this.#problem = problem;
    return { plan: buildPlan(schedule, problem), history: history.points, front };
  }
}
