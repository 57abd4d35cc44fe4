// Starts the page, and shows the view that the address names.

import { news } from "./api/http.js";
import { fill } from "./base/dom.js";
import { Board } from "./board/board.js";
import { composeView } from "./compose/view.js";
import { askForKey } from "./shell/key-dialog.js";
import { PlanList } from "./shell/plan-list.js";
import { currentRoute } from "./shell/routes.js";

const [main, drawer, solves, key, skip] = ["view", "drawer", "solves", "key", "skip"].map((id) =>
  document.getElementById(id),
);
const list = new PlanList(solves);
/** Aborted when the view is left, which ends its requests and observers. */
let visit = new AbortController();
/** Once a view, so that polling does not reopen a dialog that was dismissed. */
let hasAskedForKey = false;

function showView() {
  visit.abort();
  visit = new AbortController();
  hasAskedForKey = false;
  const route = currentRoute();
  document.title = "Shoploom";
  if (route) fill(main, new Board(route, (shown) => list.mark(shown), visit.signal).node);
  else fill(main, composeView(visit.signal));
  setDrawer(false);
  if (route) list.refresh();
  else list.mark({});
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
