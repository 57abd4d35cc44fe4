import { el } from "../base/dom.js";
import { icon } from "../base/icons.js";

/** A file chooser. While it is shown, a file dropped anywhere on the page counts too. */
export function dropzone(onfile, signal) {
  const input = el("input", { type: "file", class: "unseen" });
  const prompt = el("strong", null, "Drop a file here, or choose one");
  const formats = el(
    "small",
    null,
    "Excel, CSV, an export from ERPNext, Odoo or SAP, JSON, or a benchmark file",
  );
  const node = el("label", { class: "dropzone" }, input, icon("upload"), prompt, formats);

  function take([file]) {
    if (file) onfile(file);
    // Otherwise choosing the same file again, after mending it, would do nothing.
    input.value = "";
  }

  function onDrag(event) {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", event.type === "dragover");
    if (event.type === "drop") take(event.dataTransfer.files);
  }

  input.addEventListener("change", () => take(input.files));
  for (const type of ["dragover", "dragleave", "drop"]) addEventListener(type, onDrag, { signal });
  return {
    node,
    shrink() {
      node.classList.add("compact");
      prompt.textContent = "Drop or choose another file";
    },
  };
}
