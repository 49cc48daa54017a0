// Settings as form fields. The editor's text is the one copy of the spec: a field shows what the
// text says, and changing it rewrites the text.
import { h, keptChildren, refiller } from "../lib/dom.js";
import { options } from "../ui/controls.js";
import { read } from "./setting.js";

/** @import { Setting, Source } from "./setting.js" */
/** @import { SpecEditor } from "./spec-editor.js" */

/** @param {any} spec */
function spelledOut(spec) {
  if (typeof spec.equation === "string") spec.equation = { type: spec.equation };
  if (typeof spec.scheme === "string") {
    const key = /^(paper|constant)$/i.test(spec.scheme) ? "weights" : "method";
    spec.scheme = { [key]: spec.scheme };
  }
  return spec;
}

/**
 * @param {SpecEditor} editor
 * @returns {Source}
 */
function sourceOf(editor) {
  const [spec, checked] = [spelledOut(editor.value), editor.validation?.spec];
  return {
    spec,
    resolved: editor.faults.length ? undefined : checked,
    known: (...path) => read(spec, path) ?? (spec.preset ? read(checked, path) : undefined),
  };
}

/**
 * @param {SpecEditor} editor
 * @param {Setting} first
 */
function createField(editor, first) {
  let setting = first;
  const plain = { autocomplete: "off", autocapitalize: "off", spellcheck: "false" };
  const control = first.choices ? h("select") : h("input", plain);
  const showChoices = refiller(control);
  control.addEventListener(first.choices || first.kind === "names" ? "change" : "input", () => {
    const spec = spelledOut(editor.value);
    setting.set(spec, control.value);
    editor.value = spec;
  });
  const [label, message] = [h("span"), h("small", { class: "fault" })];
  const element = h("label", { class: `field ${first.kind ?? ""}` }, label, control, message);
  /** @param {Setting} now */
  const update = (now) => {
    setting = now;
    const { pointer, also = [], choices, value } = now;
    label.textContent = now.label;
    control.name = pointer;
    if (choices) showChoices(choices, () => options(choices, ""));
    if (choices) control.value = `${value}`.toLowerCase();
    else if (document.activeElement !== control) control.value = `${value ?? ""}`;
    control.setAttribute("placeholder", now.placeholder ?? "");
    const fault = editor.faults.find((one) => [pointer, ...also].includes(one.pointer));
    control.ariaInvalid = `${Boolean(fault)}`;
    message.textContent = fault?.detail ?? "";
  };
  return { element, update };
}

/**
 * @param {SpecEditor} editor
 * @param {string} label
 * @param {(source: Source) => (Setting | false)[]} settingsFor
 */
export function specFields(editor, label, settingsFor) {
  const element = h("fieldset", { class: "fields", "aria-label": label });
  const show = keptChildren(
    element,
    (/** @type {Setting} */ setting) => setting.key ?? setting.pointer,
    (setting) => createField(editor, setting),
  );
  const refresh = () => {
    element.disabled = !editor.value;
    if (!element.disabled) show(settingsFor(sourceOf(editor)).filter((one) => one !== false));
  };
  editor.addEventListener("edited", refresh);
  editor.addEventListener("checked", refresh);
  refresh();
  return element;
}
