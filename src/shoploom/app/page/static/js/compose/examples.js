// For a planner with no file yet: the example shops, and a template to fill in.

import { download, fetchJson } from "../api/http.js";
import { disclosure, linkButton } from "../base/controls.js";
import { el, fill } from "../base/dom.js";
import { errorNotice } from "../base/faults.js";

export function examples(onchoose, signal) {
  const [gallery, outlet] = [el("div", { class: "examples" }), el("div")];
  const template = (label, format) =>
    linkButton(label, () =>
      download("problems/template", { format }, `shoploom-template.${format}`).catch((error) =>
        fill(outlet, errorNotice("The template could not be fetched", error)),
      ),
    );
  const templates = [
    "Or fill in a template: ",
    template("Excel", "xlsx"),
    " or ",
    template("CSV", "csv"),
  ];
  const node = disclosure("No file yet? Try an example", gallery, el("p", null, templates), outlet);

  function tile(example) {
    const onclick = () => {
      node.open = false;
      node.querySelector("summary").focus();
      onchoose(example);
    };
    return el(
      "button",
      { type: "button", class: "example", onclick },
      el("strong", null, example.title),
      el("small", null, example.description),
    );
  }

  fetchJson("examples", { signal }).then(
    ({ items }) => fill(gallery, items.map(tile)),
    (error) => fill(gallery, el("small", null, error.message)),
  );
  return node;
}
