import { el } from "../base/dom.js";

/** A bar of parts, each `{look, share, label}`, where the shares add up to at most 1. */
export function meter(parts) {
  const shown = parts.filter(({ share }) => share > 0);
  const piece = ({ look, share, label }) =>
    el("span", { class: look, title: label, style: { width: `${share * 100}%` } });
  return el(
    "div",
    {
      class: "meter",
      role: "img",
      "aria-label": shown.map(({ label }) => label).join(", ") || "Nothing",
    },
    shown.map(piece),
  );
}

/** `entries` is a list of `[look, label]`. */
export function meterLegend(entries) {
  return el(
    "ul",
    { class: "legend" },
    entries.map(([look, label]) => el("li", null, el("span", { class: `swatch ${look}` }), label)),
  );
}
