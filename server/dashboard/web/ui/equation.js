// The law that a resolved spec solves, typeset: a line for each variable, then its definitions.
import { h } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { bracketed, isLongName, m, typeset } from "./typeset.js";

/** @import { Formulas, Spec } from "../api/types.js" */

/**
 * @typedef {object} Law
 * @property {string[]} names of the variables, as specs have them
 * @property {string[]} shown the same, as formulas
 * @property {(string | number)[][]} fluxes by direction, then variable
 * @property {[string, string | number][]} definitions
 */

const AXES = ["x", "y"];
const SPEEDS = ["u", "v"];

/**
 * Mass, and momentum that a pressure drives.
 * @param {string} mass
 * @param {string} pressure
 * @param {string[]} speeds
 */
function flow(mass, pressure, speeds) {
  const momentum = (/** @type {string} */ across) => (/** @type {string} */ speed) =>
    speed === across
      ? `${mass}*${speed}^2 + ${pressure}`
      : `${mass}*${[speed, across].sort().join("*")}`;
  return {
    shown: [mass, ...speeds.map((speed) => `${mass}*${speed}`)],
    fluxes: speeds.map((across) => [`${mass}*${across}`, ...speeds.map(momentum(across))]),
  };
}

/**
 * @param {Formulas | undefined} formulas
 * @param {string[]} names
 * @returns {(string | number)[]} one for each name
 */
function inOrder(formulas, names) {
  if (typeof formulas !== "object") return names.map(() => formulas ?? 0);
  return names.map((name, i) => (Array.isArray(formulas) ? formulas[i] : formulas?.[name]) ?? 0);
}

/**
 * @param {Spec} spec
 * @returns {Law | undefined}
 */
function lawOf({ equation, grid }) {
  const speeds = SPEEDS.slice(0, grid.cells.length);
  const scalar = (/** @type {string[]} */ fluxes) => ({
    names: ["u"],
    shown: ["u"],
    fluxes: fluxes.map((flux) => [flux]),
    definitions: [],
  });
  switch (equation.type) {
    case "advection":
      return {
        ...scalar(speeds.map((_, i) => `${"ab"[i]}*u`)),
        definitions: speeds.map((_, i) => ["ab"[i], equation.velocity?.[i] ?? 0]),
      };
    case "burgers":
      return scalar(speeds.map(() => "u^2/2"));
    case "shallow_water":
      return {
        names: ["h", ...speeds.map((speed) => `h${speed}`)],
        ...flow("h", "g*h^2/2", speeds),
        definitions: [["g", equation.gravity ?? ""]],
      };
    case "euler": {
      const { shown, fluxes } = flow("rho", "p", speeds);
      const squares = speeds.length > 1 ? "(u^2 + v^2)" : "u^2";
      return {
        names: ["rho", ...speeds.map((_, i) => `m${AXES[i]}`), "E"],
        shown: [...shown, "E"],
        fluxes: fluxes.map((flux, i) => [...flux, `(E + p)*${speeds[i]}`]),
        definitions: [
          ["p", `(gamma - 1)*(E - rho*${squares}/2)`],
          ["gamma", equation.gamma ?? ""],
        ],
      };
    }
    case "custom": {
      const names = equation.variables ?? [];
      const fluxes = [equation.flux_x, equation.flux_y].slice(0, speeds.length);
      return {
        names,
        shown: names,
        fluxes: fluxes.map((flux) => inOrder(flux, names)),
        definitions: Object.entries(equation.define ?? {}),
      };
    }
    default:
      return undefined;
  }
}

/**
 * @param {string} axis
 * @param {string | number} formula
 */
function derivative(axis, formula) {
  const parts = typeset(formula);
  const sign = m("mi", "∂");
  sign.setAttribute("mathvariant", "normal");
  return [
    m("msub", sign, m("mi", axis)),
    parts.length > 1 || isLongName(`${formula}`) ? bracketed(parts) : parts[0],
  ];
}

/** @param {string | number} formula one with a condition is bracketed, as = t > 1 would mislead */
function rightSide(formula) {
  const parts = typeset(formula);
  const compares = parts.some(({ textContent }) => /^[<>≤≥≠=?]$/.test(textContent ?? ""));
  return [m("mo", "="), ...(compares ? [bracketed(parts)] : parts)];
}

/** @param {[string, string | number]} definition */
function definitionLine([name, value]) {
  const shown = typeof value === "number" ? format.number(value, 6).replaceAll("−", "-") : value;
  return h("li", {}, m("math", ...typeset(name), ...rightSide(shown)));
}

/** @param {Spec} spec */
export function equationDisplay(spec) {
  const law = lawOf(spec);
  if (!law) return null;
  const sources = inOrder(spec.equation.source, law.names);
  const line = (/** @type {string} */ variable, /** @type {number} */ index) => {
    const terms = law.fluxes.flatMap((flux, direction) =>
      `${flux[index]}` === "0" ? [] : [m("mo", "+"), ...derivative(AXES[direction], flux[index])],
    );
    const left = [...derivative("t", variable), ...terms];
    return h("li", {}, m("math", ...left, ...rightSide(sources[index])));
  };
  // A source may use a variable by the name that it has in specs, such as my for ρv.
  const used = new Set(sources.join(" ").match(/\w+/g));
  /** @type {Law["definitions"]} */
  const aliases = law.names.map((name, index) => [name, law.shown[index]]);
  const explained = aliases.filter(([name, shown]) => name !== shown && used.has(name));
  const given = [...explained, ...law.definitions, ...Object.entries(spec.parameters ?? {})];
  return h(
    "div",
    { class: "equation scroller", role: "group", "aria-label": "The equation" },
    h("ul", {}, law.shown.map(line)),
    given.length > 0 && h("ul", { class: "given" }, given.map(definitionLine)),
  );
}
