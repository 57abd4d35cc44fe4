// One plan with all its revisions. Decides which of them is on show: the planner's what-if, an
// earlier one that was asked for, or else the latest, whoever makes it.

import { news } from "../api/http.js";
import { fetchLatest, fetchSolve, watchLatest } from "../api/solves.js";
import { iconButton } from "../base/controls.js";
import { el, fill } from "../base/dom.js";
import { errorNotice } from "../base/faults.js";
import { notice } from "../base/surfaces.js";
import { planAddress, solveAddress } from "../shell/routes.js";
import { SolveView } from "../solve/view.js";
import { boardActions } from "./actions.js";
import { draftBar } from "./draft-bar.js";
import { Draft } from "./draft.js";

export class Board {
  #latest = null;
  #earlier = null;
  #draft = null;
  #isBusy = false;
  #tasksDone = 0;
  #trouble = el("div", { class: "refusal" });
  #banner = el("div");
  #bar = draftBar({
    undo: () => this.#settle("The change was not undone", (draft) => draft.undo()),
    discard: () => this.#settle("The what-if was not discarded", (draft) => draft.discard()),
    keep: () => this.#outcome?.isFinal && this.#settle("It was not kept", () => this.#keep()),
    repeat: () =>
      this.#settle("Your changes do not fit the new plan", async (draft) => {
        this.#draft = await draft.repeatOn(this.#latest.id);
      }),
  });
  #view;
  #signal;
  #onshow;

  /** `onshow` is told the plan's root and the id of the revision on show. */
  constructor({ id, follows }, onshow, signal) {
    this.#signal = signal;
    this.#onshow = onshow;
    const actions = boardActions({
      plan: () => this.#view.plan,
      propose: (change) => this.#propose(change),
      attempt: (change, failure) => this.#propose(change).catch(this.#complaint(failure)),
      focusDraft: () => this.#bar.node.focus({ preventScroll: true }),
    });
    const extras = { banner: this.#banner, dock: [this.#trouble, this.#bar.node] };
    this.#view = new SolveView({ actions, extras, onload: () => this.#showDraft(), signal });
    this.node = this.#view.node;
    this.#run(id, follows).catch((error) => this.#view.fail(error));
  }

  /** The plan that the draft leads to, once it is loaded. */
  get #outcome() {
    const { plan } = this.#view;
    return this.#draft && plan?.solveId === this.#draft.id ? plan : null;
  }

  /** Whether the plan on show is the one that the next change would build on. */
  get #isSettled() {
    const { plan } = this.#view;
    const isDiscarded = plan?.base && plan.solveId !== this.#latest?.id;
    return !this.#isBusy && (this.#draft ? Boolean(this.#outcome) : !isDiscarded);
  }

  async #run(id, follows) {
    const signal = this.#signal;
    const asked = follows ? null : await fetchSolve(id, { signal });
    if (asked?.what_if) this.#draft = await Draft.resume(asked, signal);
    await watchLatest(asked?.root ?? id, {
      signal,
      // An answer that crosses the planner's own request may already be out of date.
      stamp: () => (this.#isBusy ? null : this.#tasksDone),
      onoutage: (error) => this.#view.showOutage(error),
      onchange: (latest) => {
        if (!this.#latest && asked && !asked.what_if && asked.id !== latest.id) this.#earlier = id;
        this.#setLatest(latest);
        this.#show();
      },
    });
  }

  #setLatest(latest) {
    if (this.#latest && latest.id !== this.#latest.id) news.dispatchEvent(new Event("solves"));
    this.#latest = latest;
    // Someone else may have kept it.
    if (latest.id === this.#draft?.id) this.#draft = null;
  }

  #show() {
    if (this.#signal.aborted) return;
    if (!this.#draft?.id) this.#draft = null;
    const { root } = this.#latest;
    const fixed = this.#draft?.id ?? this.#earlier;
    history.replaceState(null, "", fixed ? solveAddress(fixed) : planAddress(root));
    if (this.#earlier && !this.#banner.hasChildNodes()) fill(this.#banner, earlierNotice(root));
    this.#view.open(fixed ?? this.#latest.id, this.#draft?.base);
    this.#onshow({ root, id: fixed ?? this.#latest.id });
    this.#showDraft();
  }

  #showDraft() {
    const [draft, plan, isBusy] = [this.#draft, this.#outcome, this.#isBusy];
    const isOvertaken = Boolean(draft) && draft.base.solveId !== this.#latest.id;
    this.#bar.show({ draft: draft?.id && draft, plan, isBusy, isOvertaken });
    this.#view.allow({
      changes: !this.#earlier,
      moves: !this.#earlier && this.#isSettled,
    });
  }

  async #propose(change) {
    if (!this.#isSettled)
      throw new Error("The change before it is still being planned. Try again in a moment.");
    await this.#work(async () => {
      const draft = this.#draft ?? new Draft(this.#view.plan);
      await draft.add(change, this.#view.plan);
      this.#draft = draft;
    });
  }

  async #keep() {
    try {
      const kept = await this.#draft.keep(this.#outcome);
      this.#draft = null;
      this.#setLatest(kept);
    } catch (error) {
      if (error.status !== 409) throw error;
      this.#setLatest(await fetchLatest(this.#latest.root));
      if (this.#draft?.base.solveId === this.#latest.id) throw error;
    }
  }

  /** Carries out a button of the bar. The keyboard then goes to the bar, or back to the chart. */
  async #settle(failure, task) {
    if (this.#isBusy) return;
    await this.#work(() => task(this.#draft)).catch(this.#complaint(failure));
    if (this.#draft) this.#bar.node.focus({ preventScroll: true });
    else this.#view.focusChart();
  }

  async #work(task) {
    fill(this.#trouble);
    this.#isBusy = true;
    this.#showDraft();
    try {
      await task();
    } finally {
      this.#isBusy = false;
      this.#tasksDone += 1;
      this.#show();
    }
  }

  // The pointers of the faults lead into a request that the planner never saw.
  #complaint(title) {
    return (error) => {
      const faults = error.faults?.map(({ message }) => ({ message }));
      const dismiss = iconButton("Dismiss", "close", () => fill(this.#trouble));
      fill(this.#trouble, errorNotice(title, error, faults), dismiss);
      this.#view.dropGhost();
    };
  }
}

function earlierNotice(root) {
  const latest = el("a", { href: planAddress(root) }, "Open the latest");
  return notice("plain", "An earlier revision", el("p", null, "It can only be read. ", latest));
}
