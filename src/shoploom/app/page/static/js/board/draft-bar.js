// The bar that says what the what-if on show would do, and lets the planner keep or discard it.

import { button } from "../base/controls.js";
import { el, fill } from "../base/dom.js";
import { count, number } from "../base/format.js";
import { badge } from "../base/surfaces.js";
import { alarmsOf } from "../solve/notices.js";
import { unsecuredPromises } from "./draft.js";
import { balanceOf, effectsOf } from "./effects.js";

const MOST_NAMED = 3;

/** `actions` has `undo`, `discard`, `keep` and `repeat`. */
export function draftBar(actions) {
  const text = el("div", { class: "draft-text", "aria-live": "polite" });
  const undo = button("Undo last", actions.undo, { look: "quiet" });
  const discard = button("Discard", actions.discard);
  const repeat = button("Try on the new plan", actions.repeat, { look: "primary" });
  const keep = button("Keep", actions.keep, { look: "primary" });
  const node = el(
    "section",
    { class: "draft", "aria-label": "What-if", tabindex: -1, hidden: true },
    el("div", { class: "row" }, undo, discard, repeat, keep),
    text,
  );

  /** `plan` is the draft's outcome, once there is one. */
  function show({ draft, plan, isBusy, isOvertaken }) {
    node.hidden = !draft;
    if (!draft) return;
    const lines = el("div", null, heading(draft, plan), plan && outcome(plan));
    if (isOvertaken) lines.append(overtaken(draft));
    if (lines.textContent !== text.textContent) fill(text, [...lines.children]);
    undo.hidden = draft.steps.length < 2;
    repeat.hidden = !isOvertaken || !draft.canBeRepeated;
    keep.hidden = isOvertaken;
    keep.textContent = plan?.schedule.promises?.length ? "Accept" : "Keep";
    // Unlike `disabled`, this lets the keyboard wait on the button.
    keep.ariaDisabled = String(isBusy || !plan?.isFinal);
    for (const other of [undo, discard, repeat]) other.ariaDisabled = String(isBusy);
  }

  return { node, show };
}

function heading({ steps }, plan) {
  return el(
    "p",
    { class: "row" },
    badge("info", "What-if"),
    el("strong", null, steps.at(-1)?.change?.label ?? "Not part of the plan until it is kept"),
    steps.length > 1 && el("small", null, `and ${count(steps.length - 1, "earlier change")}`),
    !plan?.isFinal && el("small", { class: "working" }, plan ? "Improving…" : "Planning…"),
  );
}

function outcome(plan) {
  const effects = effectsOf(plan).filter(({ tone }) => tone !== "plain");
  const alarms = alarmsOf(plan);
  const others = effects.length - MOST_NAMED;
  return [
    plan.schedule.promises?.map((each) => promise(each, plan)),
    el("p", null, balanceOf(plan)),
    effects.length + alarms.length > 0 &&
      el(
        "p",
        { class: "row" },
        effects.slice(0, MOST_NAMED).map(({ id, tone, text }) => badge(tone, `${id}: ${text}`)),
        others > 0 && el("small", null, `and ${number(others)} more`),
        alarms.map(([tone, text]) => badge(tone, text)),
      ),
  ];
}

function promise({ job, completion }, plan) {
  if (completion == null)
    return el(
      "p",
      { class: "promise" },
      `${job} cannot be promised: some of its work has no place.`,
    );
  const becomesDue = unsecuredPromises(plan).some((each) => each.job === job);
  return el(
    "p",
    { class: "promise" },
    `${job} can be ready by `,
    el("strong", null, plan.clock.moment(completion)),
    ". ",
    el("small", null, becomesDue ? "Accepting makes this its due date." : "That is in time."),
  );
}

function overtaken({ canBeRepeated }) {
  const advice = canBeRepeated
    ? "Nothing is lost: try the same changes on the new plan, then keep them."
    : "Discard it, and make the change again on the new plan.";
  return el(
    "p",
    { class: "overtaken" },
    `The plan has changed since this what-if began. ${advice}`,
  );
}
