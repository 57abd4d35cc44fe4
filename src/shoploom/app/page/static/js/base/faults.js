// Shows a refusal where it occurs: under the field that a fault points at, or else in a notice.

import { el, fill } from "./dom.js";
import { list, notice } from "./surfaces.js";

export function errorNotice(title, error, faults = error.faults ?? []) {
  const describe = ({ message, pointer }) => [message, pointer && el("code", null, pointer)];
  return notice(
    "bad",
    title,
    faults.length ? list(faults.map(describe)) : el("p", null, error.message),
  );
}

export function clearFaults(form, outlet) {
  fill(outlet);
  for (const fault of form.querySelectorAll(".field-fault")) fill(fault);
  for (const control of form.querySelectorAll("[aria-invalid]"))
    control.removeAttribute("aria-invalid");
}

export function showFaults(form, outlet, title, error) {
  clearFaults(form, outlet);
  const faults = error.faults ?? [];
  const unplaced = faults.filter((fault) => !placeAtField(form, fault));
  if (unplaced.length || !faults.length) fill(outlet, errorNotice(title, error, unplaced));
  form.querySelector("[aria-invalid]")?.focus();
}

function placeAtField(form, { pointer, message }) {
  const field = [...form.querySelectorAll("[data-pointer]")].find(
    (candidate) =>
      `${pointer}/`.startsWith(`${candidate.dataset.pointer}/`) && !candidate.closest("[hidden]"),
  );
  if (!field) return false;
  field.querySelector(".field-fault").append(message, " ");
  field.querySelector("input, select").setAttribute("aria-invalid", "true");
  field.closest("details")?.setAttribute("open", "");
  return true;
}
