// The law that a resolved spec solves, typeset: a line for each variable, then its definitions.
import { h } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { AXES } from "../lib/grid.js";
import { lawOf } from "./laws.js";
import { bracketed, derivative, m, typeset } from "./typeset.js";

/** @import { Balance, Formula } from "./laws.js" */

/** @param {Formula} formula one with a condition is bracketed, as = t > 1 would mislead */
function term(formula) {
  const parts = typeset(formula);
  const chooses = parts.some(({ textContent }) => /^([<>≤≥≠=?]|\sif\s)$/.test(textContent ?? ""));
  return chooses ? [bracketed(parts)] : parts;
}

/** @param {Element[][]} terms */
function sum(terms) {
  return terms.flatMap((parts, index) => {
    const negative = parts[0]?.textContent === "−";
    if (index === 0) return parts;
    return [m("mo", negative ? "−" : "+"), ...parts.slice(negative ? 1 : 0)];
  });
}

/**
 * @param {Balance} balance
 * @param {number} curvature
 */
function balanceLine({ shown, fluxes, advected = [], gains }, curvature) {
  const divergence = fluxes.flatMap((flux, direction) => {
    if (`${flux}` === "0") return [];
    if (direction > 0 || !curvature) return [derivative(AXES[direction], typeset(flux))];
    const area = curvature > 1 ? "x^2" : "x";
    return [typeset(`diff(${area}*(${flux}), x)/${area}`)];
  });
  const left = [derivative("t", typeset(shown)), ...divergence, ...advected.map(typeset)];
  const right = (gains.length ? gains : [0]).map(term);
  return h("li", {}, m("math", ...sum(left), m("mo", "="), ...sum(right)));
}

/** @param {[string, Formula]} definition */
function definitionLine([name, value]) {
  const shown = typeof value === "number" ? format.number(value, 6).replaceAll("−", "-") : value;
  return h("li", {}, m("math", ...typeset(name), m("mo", "="), ...term(shown)));
}

/** @param {import("../api/types.js").Spec} spec */
export function equationDisplay(spec) {
  const law = lawOf(spec);
  if (!law) return null;
  // A formula may use a variable by the name that it has in specs, such as my for ρv.
  const formulas = [...law.lines.flatMap(({ gains }) => gains), spec.equation.viscosity];
  const used = new Set(formulas.join(" ").match(/\w+/g));
  /** @type {[string, Formula][]} */
  const aliases = law.lines.map(({ name, shown }) => [name, shown]);
  const explained = aliases.filter(([name, shown]) => name !== shown && used.has(name));
  const given = [...explained, ...law.definitions, ...Object.entries(spec.parameters ?? {})];
  const lines = law.lines.map((line) => balanceLine(line, law.curvature));
  return h(
    "div",
    { class: "equation scroller", role: "group", "aria-label": "The equation" },
    h("ul", {}, lines),
    given.length > 0 && h("ul", { class: "given" }, given.map(definitionLine)),
  );
}
