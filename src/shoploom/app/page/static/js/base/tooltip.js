import { el, fill } from "./dom.js";
import { clamp } from "./numbers.js";

const GAP = 14;
const node = el("div", { class: "tooltip", role: "tooltip", hidden: true });
document.body.append(node);

/** Shows `{title, rows: [[term, value]], badges}` beside a point of the window, and within it. */
export function showTooltip({ title, rows, badges = [] }, x, y) {
  const terms = rows
    .filter(([, value]) => value)
    .map(([term, value]) => [el("dt", null, term), el("dd", null, value)]);
  fill(
    node,
    el("strong", null, title),
    el("dl", null, terms),
    badges.length > 0 && el("div", { class: "row" }, badges),
  );
  node.hidden = false;
  const left = clamp(x + GAP, 0, innerWidth - node.offsetWidth - GAP);
  const fitsBelow = y + GAP + node.offsetHeight < innerHeight;
  node.style.translate = `${left}px ${fitsBelow ? y + GAP : Math.max(0, y - 2 * GAP - node.offsetHeight)}px`;
}

export function hideTooltip() {
  node.hidden = true;
}

/** The same content as one line, for a screen reader. */
export function spoken({ title, rows, badges = [] }) {
  const terms = rows.filter(([, value]) => value).map((row) => row.join(" "));
  return [title, ...terms, ...badges.map((badge) => badge.textContent)].join(", ");
}

addEventListener("wheel", hideTooltip, { passive: true });
addEventListener("hashchange", hideTooltip);
