// The button that opens a spec, or a table of initial data. The file is read in the browser.
import { loadFieldNames } from "../api/catalogue.js";
import { h } from "../lib/dom.js";
import { button } from "../ui/controls.js";
import { explain, toast } from "../ui/notices.js";
import { applyDataFile } from "./data-file.js";

/** @import { SpecEditor } from "./spec-editor.js" */

/** @param {File} file UTF-8, or UTF-16 with its mark, as Windows saves text */
async function textOf(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const encoding = bytes[0] === 0xff ? "utf-16le" : bytes[0] === 0xfe ? "utf-16be" : "utf-8";
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch (cause) {
    throw new Error("It is not text in UTF-8 or UTF-16. Save it as JSON or CSV.", { cause });
  }
}

/**
 * @param {SpecEditor} editor
 * @param {File} file
 * @param {AbortSignal} signal
 */
async function open(editor, file, signal) {
  const text = await textOf(file);
  if (/\.json$/i.test(file.name) || /^\s*\{/.test(text)) return editor.open(text);
  const resolved = editor.validation?.spec;
  const names = resolved && !editor.faults.length ? await loadFieldNames(resolved, signal) : null;
  const typed = editor.value;
  if (!typed) throw new Error("The spec that it is for must be JSON first.");
  // What a preset supplies has to be in the text before it can be replaced.
  const spec = typed.preset && resolved ? structuredClone(resolved) : typed;
  const used = applyDataFile(spec, text, names?.conserved ?? []);
  editor.value = spec;
  return toast(
    `Took ${used.join(", ")} on ${spec.grid.cells.join(" × ")} cells from ${file.name}.`,
  );
}

/**
 * @param {SpecEditor} editor
 * @param {AbortSignal} signal
 */
export function openFileButton(editor, signal) {
  const input = h("input", { type: "file", accept: ".json,.csv,.tsv,.txt,.dat", hidden: true });
  input.addEventListener("change", () => {
    const [file] = input.files ?? [];
    if (!file) return;
    open(editor, file, signal)
      .catch((error) => toast(`${file.name} cannot be used. ${explain(error)}`, "error"))
      .finally(() => (input.value = ""));
  });
  const title = "A spec as JSON, or initial data as CSV";
  return [button(null, "Open…", () => input.click(), { title }), input];
}
