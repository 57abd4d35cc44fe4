import { el } from "../base/dom.js";
import { icon } from "../base/icons.js";

/** Takes files that are dropped anywhere on the page. */
export function onFilesDropped(onfiles, signal) {
  function onDrag(event) {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", event.type === "dragover");
    if (event.type === "drop" && event.dataTransfer.files.length)
      onfiles([...event.dataTransfer.files]);
  }

  for (const type of ["dragover", "dragleave", "drop"]) addEventListener(type, onDrag, { signal });
}

/** A file chooser. While it is shown, files dropped anywhere on the page count too. */
export function dropzone(onfiles, signal) {
  const input = el("input", { type: "file", multiple: true, class: "unseen" });
  const prompt = el("strong", null, "Drop a file here, or choose one");
  const formats = el(
    "small",
    null,
    "Excel, CSV, an ERP export, JSON or a benchmark. Orders and routings may be separate files.",
  );
  const node = el("label", { class: "dropzone" }, input, icon("upload"), prompt, formats);

  input.addEventListener("change", () => {
    if (input.files.length) onfiles([...input.files]);
    // Otherwise choosing the same file again, after fixing it, would do nothing.
    input.value = "";
  });
  onFilesDropped(onfiles, signal);
  return {
    node,
    shrink() {
      node.classList.add("compact");
      prompt.textContent = "Drop or choose another file";
    },
  };
}
