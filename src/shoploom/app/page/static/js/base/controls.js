// Buttons and form fields.

import { el, fill, uniqueId } from "./dom.js";
import { icon } from "./icons.js";

export function button(label, onclick, { look = "", symbol, ...attributes } = {}) {
  return el(
    "button",
    { type: "button", class: `button ${look}`, onclick, ...attributes },
    symbol && icon(symbol),
    label,
  );
}

export function iconButton(label, symbol, onclick) {
  return button(null, onclick, { look: "square", symbol, title: label, "aria-label": label });
}

export function linkButton(label, onclick, key) {
  return el("button", { type: "button", class: "link", onclick, "data-key": key }, label);
}

export function numberInput(attributes) {
  return el("input", { type: "number", min: 0, step: "any", ...attributes });
}

/** `choices` is a list of `[value, label]`. */
export function options(choices, chosen) {
  return choices.map(([value, label]) =>
    el("option", { value, selected: value === chosen }, label),
  );
}

export function select(choices, { value, ...attributes } = {}) {
  return el("select", attributes, options(choices, value));
}

/** Radio buttons that look like one switch. */
export function segmented(label, choices, chosen, onchange) {
  const name = uniqueId();
  const choice = ([value, text]) =>
    el(
      "label",
      null,
      el("input", {
        type: "radio",
        name,
        value,
        checked: value === chosen,
        onchange: () => onchange(value),
      }),
      text,
    );
  return el(
    "div",
    { class: "segmented", role: "radiogroup", "aria-label": label },
    choices.map(choice),
  );
}

export function checkbox(label, attributes) {
  const input = el("input", { type: "checkbox", ...attributes });
  return { input, node: el("label", { class: "inline" }, input, label) };
}

/** A labelled control. A fault whose JSON pointer is at or under `pointer` is shown beneath it. */
export function field(label, control, { hint, pointer } = {}) {
  control.id = uniqueId();
  const hintNode = hint && el("small", { id: `${control.id}-hint` }, hint);
  const fault = el("p", { class: "field-fault", id: `${control.id}-fault`, role: "alert" });
  control.setAttribute("aria-describedby", `${fault.id} ${hintNode?.id ?? ""}`);
  return el(
    "div",
    { class: "field", "data-pointer": pointer },
    el("label", { for: control.id }, label),
    control,
    hintNode,
    fault,
  );
}

export function disclosure(label, ...children) {
  return el(
    "details",
    { class: "disclosure" },
    el("summary", null, label),
    el("div", { class: "stack" }, children),
  );
}

/** A button that opens a list. `items` gives its `{label, hint, run}` each time. */
export function menu(label, symbol, items) {
  const onclick = () => fill(list, items().map(entry));
  const summary = el("summary", { class: "button", role: "button", onclick }, icon(symbol), label);
  const close = () => node.removeAttribute("open");
  const closeToButton = () => {
    close();
    summary.focus();
  };
  // Closing first lets a dialog hand the keyboard back to the button.
  const choose = (run) => () => {
    closeToButton();
    run();
  };
  const entry = ({ label: text, hint, run }) =>
    el("button", { type: "button", onclick: choose(run) }, text, el("small", null, hint));
  // Pressing inside the list must not move the focus, or it would close before the click.
  const list = el("div", { onmousedown: (event) => event.preventDefault() });
  const node = el("details", { class: "menu" }, summary, list);
  node.addEventListener("focusout", (event) => node.contains(event.relatedTarget) || close());
  node.addEventListener("keydown", (event) => event.key === "Escape" && closeToButton());
  return node;
}
