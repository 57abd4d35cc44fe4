// Starts the page, and shows the view that the address names.

import { news } from "./api/http.js";
import { fill } from "./base/dom.js";
import { composeView } from "./compose/view.js";
import { askForKey } from "./shell/key-dialog.js";
import { currentSolveId } from "./shell/routes.js";
import { SolveList } from "./shell/solve-list.js";
import { SolveView } from "./solve/view.js";

const [main, drawer, solves, key, skip] = ["view", "drawer", "solves", "key", "skip"].map((id) =>
  document.getElementById(id),
);
const list = new SolveList(solves);
/** Aborted when the view is left, which ends its requests and observers. */
let visit = new AbortController();
/** Once a view, so that polling does not reopen a dialog that was dismissed. */
let hasAskedForKey = false;

function showView() {
  visit.abort();
  visit = new AbortController();
  hasAskedForKey = false;
  const id = currentSolveId();
  document.title = "Shoploom";
  fill(main, id ? new SolveView(id, visit.signal).node : composeView(visit.signal));
  setDrawer(false);
  list.refresh();
}

function setDrawer(open) {
  drawer.setAttribute("aria-expanded", String(open));
}

async function changeKey(required) {
  hasAskedForKey = true;
  if (await askForKey({ required })) showView();
}

addEventListener("hashchange", () => {
  document.querySelector("dialog")?.close();
  showView();
  scrollTo(0, 0);
  main.focus({ preventScroll: true });
});
addEventListener("keydown", (event) => event.key === "Escape" && setDrawer(false));
news.addEventListener("unauthorized", () => hasAskedForKey || changeKey(true));
key.addEventListener("click", () => changeKey(false));
skip.addEventListener("click", () => main.focus());
drawer.addEventListener("click", () => setDrawer(drawer.getAttribute("aria-expanded") !== "true"));
main.addEventListener("pointerdown", () => setDrawer(false));
showView();
