// Fetches a solve's best plan whenever it may have changed, without crowding a large one.

import { fetchJson, pause } from "../api/http.js";
import { hasEnded, solvePath } from "../api/solves.js";
import { buildPlan } from "../plan/build.js";
import { isFront } from "./wording.js";

const SHORTEST_REST = 500;
/** Resting this many times as long as a load took keeps the page responsive at any size. */
const REST_FACTOR = 4;

/** A plan that knows its solve and, on a front, its point. A `problem` at hand is not fetched. */
export async function fetchPlan(solveId, { point = null, problem, base, signal } = {}) {
  const get = (part, query) => fetchJson(solvePath(solveId, part), { query, signal });
  const documents = await Promise.all([get("schedule", { point }), problem ?? get("problem")]);
  return { ...buildPlan(...documents, base), solveId, point };
}

export class PlanLoader {
  /** The chosen point of a front; null for the balanced one that the service picks. */
  #point = null;
  #solve = null;
  #problem = null;
  #isStale = false;
  #isLoading = false;

  /** `onload` is called with `{plan, history, front}`. A what-if is compared with `base`. */
  constructor({ base, onload, onerror, signal }) {
    Object.assign(this, { base, onload, onerror, signal });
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
    this.#point = point;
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
    const loaded = await this.#load();
    this.signal.throwIfAborted();
    this.onload(loaded);
    if (!hasEnded(this.#solve))
      await pause(Math.max(SHORTEST_REST, REST_FACTOR * (performance.now() - began)), this.signal);
  }

  async #load() {
    const [solve, { base, signal }] = [this.#solve, this];
    const points = async (part) => (await fetchJson(solvePath(solve.id, part), { signal })).points;
    const front = isFront(solve) ? await points("front") : null;
    if (this.#point >= front?.length) this.#point = null;
    const [plan, history] = await Promise.all([
      fetchPlan(solve.id, { point: this.#point, problem: this.#problem, base, signal }),
      points("history"),
    ]);
    this.#problem = plan.problem;
    return { plan: { ...plan, isFinal: hasEnded(solve) }, history, front };
  }
}
