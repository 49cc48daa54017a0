// Numbers, sizes and times as people read them.

const MISSING = "–";

/** @param {string} text */
function typeset(text) {
  return text.replace("e+", "e").replaceAll("-", "−");
}

/**
 * @param {number | null | undefined} value
 * @param {number} [digits] the most significant digits
 */
export function number(value, digits = 4) {
  if (value == null || Number.isNaN(value)) return MISSING;
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return typeset(
    size !== 0 && (size < 1e-3 || size >= 1e6) ? rounded.toExponential() : `${rounded}`,
  );
}

/**
 * Three digits and an exponent, so that a column of errors lines up.
 * @param {number | null | undefined} value
 */
export function scientific(value) {
  return value == null ? MISSING : typeset(value.toExponential(2));
}

/** @param {number | null | undefined} value */
export function twoPlaces(value) {
  return value == null ? MISSING : typeset(value.toFixed(2));
}

/** @param {number} value */
export function count(value) {
  const notation = value < 1e6 ? "standard" : "compact";
  return value.toLocaleString("en", { notation, compactDisplay: "long" });
}

/** @param {number} value */
export function bytes(value) {
  const units = ["B", "kB", "MB", "GB", "TB"];
  const power = Math.min(units.length - 1, Math.floor(Math.log10(Math.max(value, 1) * 1.005) / 3));
  return `${number(value / 1000 ** power, 2)} ${units[power]}`;
}

/** @param {number} seconds */
export function duration(seconds) {
  if (seconds < 0.995) return `${number(seconds * 1000, 2)} ms`;
  if (seconds < 90) return `${number(seconds, 2)} s`;
  if (seconds < 5400) return `${Math.round(seconds / 60)} min`;
  if (seconds < 172800) return `${number(seconds / 3600, 2)} h`;
  return `${number(seconds / 86400, 2)} days`;
}

/** @param {string} timestamp */
export function ago(timestamp) {
  const minutes = Math.floor((Date.now() - Date.parse(timestamp)) / 60000);
  if (minutes < 1) return "just now";
  if (minutes < 60) return `${minutes} min ago`;
  if (minutes < 24 * 60) return `${Math.floor(minutes / 60)} h ago`;
  return new Date(timestamp).toLocaleDateString(undefined, { dateStyle: "medium" });
}

/** @param {string} text */
export function capitalised(text) {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/**
 * A message of the solver's. One that starts with a variable's name keeps that name's case.
 * @param {string} message
 */
export function sentence(message) {
  const text = /^(the|an?|in|at|no|this) /.test(message) ? capitalised(message) : message;
  return /[.?!]$/.test(text) ? text : `${text}.`;
}

/** @param {string} type such as "shallow_water" */
export function equationName(type) {
  return { custom: "Custom law", mhd: "MHD" }[type] ?? capitalised(type.replace("_", " "));
}

/** @param {string} method such as "semi_discrete" */
export function methodName(method) {
  return capitalised(method.replace("_", "-"));
}

/** @param {number[]} coordinates */
export function position(coordinates) {
  return `(${coordinates.map((part) => number(part)).join(", ")})`;
}

/** @param {number | number[]} cells */
export function gridSize(cells) {
  return `${[cells].flat().join(" × ")} cells`;
}
