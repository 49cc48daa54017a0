// A new job: the problem and its settings as a form, beside a preview and the full spec.
import { loadStartingSpec, withFrames } from "../api/catalogue.js";
import { functionList } from "../editor/functions.js";
import { initialPreview } from "../editor/initial-preview.js";
import { lawSettings } from "../editor/law-settings.js";
import { openFileButton } from "../editor/open-file.js";
import { runSettings } from "../editor/run-settings.js";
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
  const editor = new SpecEditor(signal, { showsCost: true });
  await editor.start(() => firstSpec(query, signal));

  const start = async () => (await editor.confirm()) && startAndOpen("jobs", editor.text, signal);
  const run = button("play", "Run", start, { class: "button primary", title: "Ctrl+Enter" });
  const copy = button("copy", "Copy as curl", () => copyAsCurl("v1/jobs", editor.text));
  const law = card("Problem", null, specFields(editor, "The problem", lawSettings), functionList());
  const settings = card("Settings", null, specFields(editor, "Common settings", runSettings));
  const form = h(
    "div",
    { class: "composer" },
    h("div", { class: "stack" }, law, settings),
    h("div", { class: "stack" }, initialPreview(editor, signal), editor.element),
  );
  form.addEventListener("keydown", (event) => {
    const { target } = event;
    if (event.key !== "Enter" || !(target instanceof HTMLElement)) return;
    const always = event.ctrlKey || event.metaKey;
    // A list of names counts once it is left. Plain Enter there asks for the fields that it brings.
    if (target.closest(".names")) target.dispatchEvent(new Event("change"));
    if (always || target.matches(".field:not(.names) input")) run.click();
  });
  const lead = "Change a field or the text: each follows the other, and is checked as you type.";
  const actions = h("div", { class: "actions run-bar" }, run, copy, openFileButton(editor, signal));
  return [pageHeader("New job", lead), form, actions];
}
