// Cards, notices and tables. A tone is good, warn, bad, info or plain.

import { linkButton } from "./controls.js";
import { el } from "./dom.js";
import { number } from "./format.js";
import { icon } from "./icons.js";

const NOTICE_ICONS = { good: "check", warn: "alert", bad: "alert", info: "info", plain: "info" };
const ROWS_AT_ONCE = 100;

export function card(title, aside, ...children) {
  const header = el("header", null, el("h2", null, title), aside && el("small", null, aside));
  return el("section", { class: "card stack", "aria-label": title }, header, children);
}

export function notice(tone, title, ...children) {
  const body = el("div", null, el("strong", null, title), children);
  return el(
    "div",
    { class: `notice ${tone}`, role: tone === "bad" ? "alert" : "status" },
    icon(NOTICE_ICONS[tone]),
    body,
  );
}

export function badge(tone, text) {
  return el("span", { class: `badge ${tone}` }, text);
}

export function list(items) {
  return el(
    "ul",
    null,
    items.map((item) => el("li", null, item)),
  );
}

/** `columns` are `{title, cell, look}`. A long table grows on request, so that large shops open quickly. */
export function table(columns, items) {
  const row = (item) =>
    el(
      "tr",
      null,
      columns.map(({ cell, look }) => el("td", { class: look }, cell(item))),
    );
  const body = el("tbody");
  const more = linkButton("", showMore);
  function showMore() {
    body.append(...items.slice(body.rows.length, body.rows.length + ROWS_AT_ONCE).map(row));
    more.textContent = `Show more (${number(items.length - body.rows.length)} left)`;
    more.hidden = body.rows.length === items.length;
  }
  showMore();
  const head = el(
    "tr",
    null,
    columns.map(({ title, look }) => el("th", { scope: "col", class: look }, title)),
  );
  return el("div", { class: "scroll" }, el("table", null, el("thead", null, head), body), more);
}
