// A new job: the common settings beside the full spec.
import { loadStartingSpec, withFrames } from "../api/catalogue.js";
import { SpecEditor } from "../editor/spec-editor.js";
import { specFields } from "../editor/spec-fields.js";
import { h } from "../lib/dom.js";
import { button, card, pageHeader } from "../ui/controls.js";
import { copyAsCurl } from "../ui/transfer.js";
import { startAndOpen } from "../ui/work.js";

/**
 * With nothing named, a small custom law that is there to be rewritten.
 * @param {URLSearchParams} query
 * @param {AbortSignal} signal
 */
async function firstSpec(query, signal) {
  const spec = await loadStartingSpec(query, "traffic", signal);
  if (query.has("job")) return spec;
  if (query.has("preset")) return withFrames(spec);
  delete spec.exact;
  return { ...spec, name: "My conservation law" };
}

/** @type {import("../lib/router.js").View} */
export async function newJobView({ query, signal }) {
  const editor = new SpecEditor(signal);
  await editor.load(await firstSpec(query, signal));

  const start = async () => (await editor.confirm()) && startAndOpen("jobs", editor.text, signal);
  const run = button("play", "Run", start, { class: "button primary", title: "Ctrl+Enter" });
  const copy = button("copy", "Copy as curl", () => copyAsCurl("v1/jobs", editor.text));
  const settings = card(
    "Settings",
    null,
    specFields(editor),
    h("div", { class: "actions" }, run, copy),
  );
  const form = h("div", { class: "composer" }, settings, editor.element);
  form.addEventListener("keydown", (event) => {
    const shortcut = event.ctrlKey || event.metaKey || event.target instanceof HTMLInputElement;
    if (event.key === "Enter" && shortcut) run.click();
  });
  const lead = "Change a field or the text: each follows the other, and is checked as you type.";
  return [pageHeader("New job", lead), form];
}
