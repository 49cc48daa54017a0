// A form field's meaning: what it shows of a spec, and how it changes one.
import { AXES } from "../lib/grid.js";
import { pointerTo } from "./json-text.js";

/** @typedef {(string | number)[]} Path */

/**
 * @typedef {object} Setting
 * @property {string} label
 * @property {string} pointer its name, and where its faults are
 * @property {string} [key] what identifies its field, if the pointer can change
 * @property {string[]} [also] other pointers whose faults it shows
 * @property {unknown} value
 * @property {string} [placeholder]
 * @property {import("../ui/controls.js").Choice[]} [choices]
 * @property {"wide" | "first" | "formula" | "names"} [kind] "first" starts a row; a list of names
 * counts only once it is left
 * @property {(spec: any, typed: string) => void} set
 */

/**
 * @typedef {object} Source
 * @property {any} spec as typed, with short forms spelled out
 * @property {any} resolved as last checked; undefined while there are faults
 * @property {(...path: Path) => any} known as typed, or else as the spec's preset has it
 */

/**
 * @param {any} spec
 * @param {Path} path
 */
export function read(spec, path) {
  // A bare number of cells serves every direction.
  const follow = (/** @type {any} */ node, /** @type {string | number} */ step) =>
    typeof step === "number" && !Array.isArray(node) ? node : node?.[step];
  return path.reduce(follow, spec);
}

/**
 * @param {any} spec
 * @param {Path} path
 * @param {unknown} value undefined removes the key
 */
export function write(spec, [step, ...rest], value) {
  if (rest.length) {
    if (typeof spec[step] !== "object" || !spec[step]) spec[step] = {};
    write(spec[step], rest, value);
    if (!Object.keys(spec[step]).length) delete spec[step];
  } else if (value === undefined) delete spec[step];
  else spec[step] = value;
}

/**
 * Anything but a plain number is passed on as text: the daemon reads "2*pi", and explains "1,5".
 * @param {string} text
 */
export function numberOrText(text) {
  return /^\s*-?\d*\.?\d+(e[-+]?\d{1,2})?\s*$/i.test(text) ? Number(text) : text;
}

/**
 * The directions that the grid has.
 * @param {Source} source
 */
export function axesOf({ known }) {
  return AXES.slice(0, known("grid", "z") ? 3 : known("grid", "y") ? 2 : 1);
}

/**
 * "Cells" in 1D, and else "Cells in x" and so on.
 * @param {Source} source
 * @param {string} label
 */
export function labelsByAxis(source, label) {
  const axes = axesOf(source);
  return axes.length > 1 ? axes.map((axis) => `${label} in ${axis}`) : [label];
}

/**
 * A key that an empty field removes.
 * @param {Source} source
 * @param {string} label
 * @param {Path} path
 * @returns {Setting}
 */
export function optional(source, label, path) {
  return {
    label,
    pointer: pointerTo(path),
    value: read(source.spec, path),
    placeholder: `${read(source.resolved, path) || "default"}`,
    set: (spec, typed) => write(spec, path, typed === "" ? undefined : numberOrText(typed)),
  };
}

/**
 * A key that stays when its field is emptied, because the field would go with it.
 * @param {Source} source
 * @param {string} label
 * @param {Path} path
 * @returns {Setting}
 */
export function required(source, label, path) {
  return {
    label,
    pointer: pointerTo(path),
    value: source.known(...path),
    set: (spec, typed) => write(spec, path, numberOrText(typed)),
  };
}

/**
 * An item of a list, which is always written whole.
 * @param {Source} source
 * @param {string[]} labels one for each item
 * @param {Path} path of the list
 * @returns {Setting[]}
 */
export function items(source, labels, path) {
  return labels.map((label, index) => ({
    ...required(source, label, [...path, index]),
    also: index === labels.length - 1 ? [pointerTo(path)] : [],
    set(spec, typed) {
      const item = (/** @type {string} */ _, /** @type {number} */ i) =>
        i === index ? numberOrText(typed) : (source.known(...path, i) ?? "");
      write(spec, path, labels.map(item));
    },
  }));
}
