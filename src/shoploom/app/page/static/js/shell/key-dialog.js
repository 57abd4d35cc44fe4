import { send } from "../api/http.js";
import { isKeyKept, storedKey, storeKey } from "../api/key.js";
import { checkbox, field } from "../base/controls.js";
import { openDialog } from "../base/dialog.js";
import { el } from "../base/dom.js";

/** Asks for a key, and stores it once the service accepts it. Resolves to whether it changed. */
export function askForKey({ required }) {
  const input = el("input", { type: "password", autocomplete: "off", pattern: "[ -~]*", required });
  input.value = storedKey() ?? "";
  const keep = checkbox("Keep it on this device", { checked: isKeyKept() });
  const hint = required
    ? "Whoever runs this service can give you one."
    : "Leave it empty to forget the key.";
  return openDialog({
    title: required ? "This service needs an API key" : "API key",
    body: [field("Key", input, { hint }), keep.node],
    action: "Save",
    failure: "The key was not accepted",
    async submit() {
      const key = input.value.trim();
      if (key) await send("solves", { query: { limit: 1 }, key });
      storeKey(key, keep.input.checked);
    },
  });
}
