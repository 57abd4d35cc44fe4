import { button } from "./controls.js";
import { el } from "./dom.js";
import { showFaults } from "./faults.js";

/**
 * Opens a modal form. It stays open, showing the faults, for as long as `submit` throws.
 * Resolves to whether it was submitted.
 */
export function openDialog({ title, body, action, look = "primary", failure, submit }) {
  const outlet = el("div");
  const confirm = button(action, null, { look, type: "submit" });
  const footer = el(
    "footer",
    { class: "row" },
    button("Cancel", () => dialog.close()),
    confirm,
  );
  const form = el(
    "form",
    { class: "stack", onsubmit },
    el("h2", null, title),
    body,
    outlet,
    footer,
  );
  const dialog = el("dialog", { "aria-label": title }, form);

  async function onsubmit(event) {
    event.preventDefault();
    confirm.disabled = true;
    try {
      await submit();
      dialog.close("submitted");
    } catch (error) {
      showFaults(form, outlet, failure, error);
    } finally {
      confirm.disabled = false;
    }
  }

  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "submitted");
    });
  });
}
