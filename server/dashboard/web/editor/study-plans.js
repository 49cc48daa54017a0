// The fields that say what a study varies.
import { h, refiller } from "../lib/dom.js";
import { button, labelled, options } from "../ui/controls.js";
import { pointerTo } from "./json-text.js";
import { numberOrText } from "./setting.js";

/** @import { SpecEditor } from "./spec-editor.js" */
/** @typedef {{element: HTMLElement, ready: () => boolean, request: () => Record<string, unknown>}} Plan */

/** For one, two and three dimensions. */
const USUAL_CELLS = ["20, 40, 80, 160, 320, 640, 1280", "20, 40, 80, 160", "16, 24, 32, 48"];
const SWEPT_KEYS = ["parameters", "equation", "grid", "time", "scheme"];

/** @param {string} text values with commas between them, but not those within brackets */
function listed(text) {
  const items = text.split(/,(?![^()]*\))/).map((item) => item.trim());
  return items.filter(Boolean).map(numberOrText);
}

/**
 * @param {SpecEditor} editor
 * @param {() => void} refresh called now, and after each check
 */
function follow(editor, refresh) {
  editor.addEventListener("checked", refresh);
  refresh();
}

/** @param {SpecEditor} editor */
function fieldPicker(editor) {
  const field = h("select", { name: "field" });
  const showFields = refiller(field);
  follow(editor, () => {
    const names = editor.validation?.fields ?? [];
    showFields(names, () =>
      options(
        names.map((name) => [name, name]),
        field.value,
      ),
    );
  });
  return field;
}

/**
 * @param {SpecEditor} editor
 * @returns {Plan}
 */
export function tolerancePlan(editor) {
  const tolerance = h("input", { name: "tolerance", placeholder: "1e-4", autocomplete: "off" });
  const field = fieldPicker(editor);
  return {
    element: h(
      "div",
      { class: "fields" },
      labelled("L1 error of at most", tolerance),
      labelled("Error of", field),
    ),
    // Its later jobs are not known yet, so the cost of the first would mislead.
    ready: () => false,
    request: () => ({ tolerance: numberOrText(tolerance.value), field: field.value }),
  };
}

/**
 * @param {SpecEditor} editor
 * @returns {Plan}
 */
export function convergencePlan(editor) {
  const cells = h("input", { name: "cells", autocomplete: "off" });
  const field = fieldPicker(editor);
  const values = h(
    "select",
    { name: "values" },
    options(
      [
        ["points", "Centre values"],
        ["averages", "Cell averages"],
      ],
      "",
    ),
  );
  follow(editor, () => {
    cells.defaultValue = USUAL_CELLS[(editor.validation?.spec.grid.cells.length ?? 1) - 1];
  });
  const grids = labelled("Cells in x, for each grid", cells);
  grids.classList.add("wide");
  return {
    element: h(
      "div",
      { class: "fields" },
      grids,
      labelled("Error of", field),
      labelled("Measured at", values),
    ),
    ready: () => listed(cells.value).length > 1,
    request() {
      const given = editor.validation?.spec.grid.cells ?? [];
      // A grid keeps its cells' shape.
      const shaped = (/** @type {string | number} */ size) =>
        given.length > 1 && typeof size === "number"
          ? given.map((count) => Math.round((size * count) / given[0]))
          : size;
      return { cells: listed(cells.value).map(shaped), field: field.value, values: values.value };
    },
  };
}

/**
 * @param {unknown} value
 * @param {string[]} path
 * @returns {string[]} a pointer to each number in it
 */
function numbersIn(value, path) {
  if (typeof value === "number") return [pointerTo(path)];
  if (typeof value !== "object" || !value) return [];
  return Object.entries(value).flatMap(([key, item]) => numbersIn(item, [...path, key]));
}

/**
 * @param {SpecEditor} editor
 * @returns {Plan}
 */
export function sweepPlan(editor) {
  const suggestions = h("datalist", { id: "pointers" });
  const showSuggestions = refiller(suggestions);
  follow(editor, () => {
    const spec = editor.validation?.spec ?? {};
    const found = SWEPT_KEYS.flatMap((key) => numbersIn(Reflect.get(spec, key), [key]));
    const pointers = [...new Set([...found, "/time/cfl", "/scheme/weights"])];
    showSuggestions(pointers, () => pointers.map((value) => h("option", { value })));
  });
  const rows = h("div", { class: "fields" });
  /** @type {HTMLInputElement[][]} */
  const inputs = [];
  const addRow = () => {
    const pointer = h("input", { name: "pointer", list: "pointers", placeholder: "/time/end" });
    const values = h("input", { name: "swept", placeholder: "0.5, 1, 2", autocomplete: "off" });
    inputs.push([pointer, values]);
    rows.append(labelled("Setting", pointer), labelled("Its values", values));
    pointer.focus();
  };
  addRow();
  const more = button("plus", "Another setting", addRow, { class: "button quiet" });
  return {
    element: h("div", { class: "stack" }, rows, suggestions, h("div", {}, more)),
    ready: () => inputs.some((row) => row.every((input) => input.value)),
    request() {
      const used = inputs.filter(([pointer, values]) => pointer.value || values.value);
      const pointers = used.map(([pointer]) => pointer.value.trim());
      const twice = pointers.find((pointer, index) => pointers.indexOf(pointer) < index);
      if (twice) throw new Error(`${twice} is listed twice. Give all its values in one row.`);
      return {
        sweep: Object.fromEntries(used.map(([, values], i) => [pointers[i], listed(values.value)])),
      };
    },
  };
}
