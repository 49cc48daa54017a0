// The common settings as form fields. The editor's text is the one copy of the spec: a field shows
// what the text says, and changing it rewrites the text.
import { fill, h } from "../lib/dom.js";
import { options } from "../ui/controls.js";
import { pointerTo } from "./json-text.js";

/** @import { SpecEditor } from "./spec-editor.js" */

/**
 * @typedef {object} Setting
 * @property {string} label
 * @property {(string | number)[]} path
 * @property {import("../ui/controls.js").Choice[]} [choices]
 * @property {boolean} [text] it is never a number
 * @property {(spec: any) => void} [tidy] removes what the new value rules out
 */

/**
 * @param {any} spec
 * @param {Setting["path"]} path
 */
function read(spec, path) {
  // A bare number of cells serves every direction.
  const follow = (/** @type {any} */ node, /** @type {string | number} */ step) =>
    typeof step === "number" && !Array.isArray(node) ? node : node?.[step];
  return path.reduce(follow, spec);
}

/**
 * @param {any} spec
 * @param {Setting["path"]} path
 * @param {unknown} value undefined removes the key
 */
function write(spec, [step, ...rest], value) {
  if (rest.length) {
    if (typeof spec[step] !== "object" || !spec[step]) spec[step] = {};
    write(spec[step], rest, value);
  } else if (value === undefined) delete spec[step];
  else spec[step] = value;
}

/** @type {Setting} */
const WEIGHTS = {
  label: "Weights",
  path: ["scheme", "weights"],
  choices: [
    ["auto", "Automatic"],
    ["paper", "As in the paper"],
    ["constant", "Constant (linear)"],
  ],
  tidy(spec) {
    if (spec.scheme.weights !== "paper") spec.scheme = { weights: spec.scheme.weights };
  },
};

/** @type {Setting} */
const BOUNDARY = {
  label: "Boundary",
  path: ["boundary"],
  choices: [
    ["outflow", "Outflow"],
    ["periodic", "Periodic"],
    ["wall", "Wall"],
  ],
};

/**
 * @param {(...path: string[]) => any} known a value of the spec, as typed or else as resolved
 * @returns {Setting[]}
 */
function settingsFor(known) {
  const directions = known("grid", "y") ? ["Cells in x", "Cells in y"] : ["Cells"];
  /** @type {(Setting | false)[]} */
  const settings = [
    { label: "Name", path: ["name"], text: true },
    ...directions.map((label, index) => ({ label, path: ["grid", "cells", index] })),
    { label: "End time", path: ["time", "end"] },
    { label: "Frames", path: ["output", "frames"], tidy: (spec) => delete spec.output.times },
    known("time", "lambda") == null
      ? { label: "Courant number", path: ["time", "cfl"] }
      : { label: "λ = Δt/Δx", path: ["time", "lambda"] },
    typeof known("boundary") === "string" && BOUNDARY,
    WEIGHTS,
    known("scheme", "weights") === "paper" && { label: "ε", path: ["scheme", "epsilon"] },
    ...Object.keys(known("parameters") ?? {}).map((name) => ({
      label: `Parameter ${name}`,
      path: ["parameters", name],
    })),
  ];
  return settings.filter((setting) => setting !== false);
}

/**
 * Anything but a plain number is passed on as text: the daemon reads "2*pi", and explains "1,5".
 * @param {string} text
 */
export function numberOrText(text) {
  return /^\s*-?\d*\.?\d+(e[-+]?\d{1,2})?\s*$/i.test(text) ? Number(text) : text;
}

/**
 * @param {SpecEditor} editor
 * @param {Setting} setting
 * @param {string} typed
 */
function change(editor, { path, text, tidy }, typed) {
  const spec = editor.value;
  if (typeof spec.scheme === "string") spec.scheme = { weights: spec.scheme };
  const value = text ? typed : numberOrText(typed);
  const [last, resolved] = [path.at(-1), editor.validation?.spec];
  if (typeof last === "number") {
    const directions = (read(spec, ["grid", "y"]) ?? resolved?.grid.y) ? [0, 1] : [0];
    const kept = (/** @type {number} */ index) =>
      read(spec, ["grid", "cells", index]) ?? resolved?.grid.cells[index];
    write(
      spec,
      path.slice(0, -1),
      directions.map((index) => (index === last ? value : kept(index))),
    );
  } else {
    // Removing a parameter would remove its field too.
    write(spec, path, typed === "" && path[0] !== "parameters" ? undefined : value);
  }
  tidy?.(spec);
  editor.value = spec;
}

/**
 * @param {SpecEditor} editor
 * @param {Setting} setting
 */
function createField(editor, setting) {
  const { label, path, choices } = setting;
  const pointer = pointerTo(path);
  const props = { name: pointer, autocomplete: "off" };
  const control = choices ? h("select", props, options(choices, "")) : h("input", props);
  control.addEventListener(choices ? "change" : "input", () =>
    change(editor, setting, control.value),
  );
  const message = h("small", { class: "fault" });
  const kind = setting.text ? "field wide" : "field";
  const element = h("label", { class: kind }, h("span", {}, label), control, message);
  const refresh = () => {
    const [own, resolved] = [editor.value, editor.validation?.spec].map((spec) => read(spec, path));
    if (choices) control.value = `${own ?? resolved}`.toLowerCase();
    else if (document.activeElement !== control) control.value = `${own ?? ""}`;
    control.setAttribute("placeholder", `${(own == null && resolved) || "default"}`);
    const fault = editor.faults.find((candidate) => candidate.pointer === pointer);
    control.ariaInvalid = `${Boolean(fault)}`;
    message.textContent = fault?.detail ?? "";
  };
  return { element, refresh };
}

/** @param {SpecEditor} editor */
export function specFields(editor) {
  const element = h("fieldset", { class: "fields", "aria-label": "Common settings" });
  /** @type {Map<string, ReturnType<typeof createField>>} */
  let fields = new Map();
  const refresh = () => {
    const spec = editor.value;
    element.disabled = !spec;
    if (!spec) return;
    const settings = settingsFor(
      (...path) => read(spec, path) ?? read(editor.validation?.spec, path),
    );
    if (`${settings.map(({ label }) => label)}` !== `${[...fields.keys()]}`) {
      const focused = document.activeElement;
      fields = new Map(
        settings.map((one) => [one.label, fields.get(one.label) ?? createField(editor, one)]),
      );
      fill(
        element,
        [...fields.values()].map((field) => field.element),
      );
      if (focused instanceof HTMLElement && element.contains(focused)) focused.focus();
    }
    for (const field of fields.values()) field.refresh();
  };
  editor.addEventListener("typed", refresh);
  editor.addEventListener("checked", refresh);
  refresh();
  return element;
}
