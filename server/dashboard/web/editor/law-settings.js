// The fields that say what the problem is: the law, its initial data and its domain.
import { pointerTo } from "./json-text.js";
import { changeNames } from "./names.js";
import { items, numberOrText, optional, required, write } from "./setting.js";

/** @import { Path, Setting, Source } from "./setting.js" */

const MOST_CELLS_ACROSS_A_NEW_PLANE = 128;
/** @type {Record<string, [label: string, key: string]>} */
const CONSTANTS = { euler: ["γ", "gamma"], shallow_water: ["Gravity", "gravity"] };

/** @param {unknown} value */
function keysOf(value) {
  return value?.constructor === Object ? Object.keys(value) : [];
}

/**
 * A flux or a source, which a spec gives as a list, by name, or alone.
 * @param {any} given
 * @param {string[]} variables
 * @returns {unknown[]}
 */
function byVariable(given, variables) {
  if (typeof given !== "object" || !given) return variables.map((_, i) => (i ? undefined : given));
  return variables.map((name, i) => (Array.isArray(given) ? given[i] : given[name]));
}

/**
 * @param {Source} source
 * @param {string[]} variables
 * @param {"flux_x" | "flux_y" | "source"} key
 * @param {string} label
 * @returns {Setting[]}
 */
function terms({ known }, variables, key, label) {
  const formulas = byVariable(known("equation", key), variables);
  return variables.map((name, index) => ({
    label: `${label} ${name}`,
    pointer: pointerTo(["equation", key, index]),
    also: [pointerTo(["equation", key, name]), ...(index ? [] : [pointerTo(["equation", key])])],
    value: formulas[index],
    placeholder: key === "source" ? "0" : "",
    kind: "formula",
    set(spec, typed) {
      const all = formulas.with(index, numberOrText(typed));
      if (key !== "source")
        return write(
          spec,
          ["equation", key],
          all.map((one) => one ?? ""),
        );
      const used = variables.map((each, i) => [each, all[i] ?? ""]).filter(([, one]) => one !== "");
      return write(spec, ["equation", key], used.length ? Object.fromEntries(used) : undefined);
    },
  }));
}

/**
 * @param {Source} source
 * @param {string[]} variables
 * @returns {Setting}
 */
function variableNames({ known }, variables) {
  return {
    label: "Variables",
    pointer: "/equation/variables",
    also: variables.map((_, index) => `/equation/variables/${index}`),
    value: variables.join(", "),
    placeholder: "h, hu",
    kind: "names",
    set(spec, typed) {
      for (const key of ["flux_x", "flux_y", "source"]) {
        const given = known("equation", key);
        if (given != null) write(spec, ["equation", key], byVariable(given, variables));
      }
      const { names, carry } = changeNames(spec, variables, typed);
      const { equation } = spec;
      equation.variables = names;
      for (const key of known("grid", "y") ? ["flux_x", "flux_y"] : ["flux_x"])
        equation[key] = Object.values(carry(equation[key] ?? [], 0));
      const sources = Object.entries(carry(equation.source ?? [], 0)).filter(([, one]) => one);
      write(spec, ["equation", "source"], sources.length ? Object.fromEntries(sources) : undefined);
      spec.initial = carry(byVariable(spec.initial ?? {}, variables), 0);
      delete spec.exact;
    },
  };
}

/**
 * The names of an object's members, and then a field for each.
 * @param {Source} source
 * @param {Path} path
 * @param {{label: string, each: string, placeholder: string, kind?: "formula"}} words
 * @returns {Setting[]}
 */
function namedValues(source, path, { label, each, placeholder, kind }) {
  const before = keysOf(source.known(...path));
  /** @type {Setting} */
  const list = {
    label,
    pointer: pointerTo(path),
    value: before.join(", "),
    placeholder,
    kind: "names",
    set(spec, typed) {
      const { names, carry } = changeNames(spec, before, typed);
      const own = path.reduce((node, step) => node?.[step], spec) ?? source.known(...path);
      write(spec, path, names.length ? carry(byVariable(own ?? {}, before), 1) : undefined);
    },
  };
  const value = (/** @type {string} */ name, /** @type {number} */ index) => ({
    ...required(source, `${each} ${name}`, [...path, name]),
    key: `${list.pointer}#${index}`,
    kind,
  });
  return [list, ...before.map(value)];
}

/**
 * @param {Source} source
 * @param {string[]} variables
 * @returns {Setting}
 */
function dimensions({ known }, variables) {
  return {
    label: "Dimensions",
    pointer: "/grid/y",
    value: known("grid", "y") ? "2" : "1",
    choices: [
      ["1", "One: x"],
      ["2", "Two: x and y"],
    ],
    set(spec, typed) {
      const [plane, columns] = [typed === "2", known("grid", "cells", 0)];
      const across = Math.min(Number(columns) || Infinity, MOST_CELLS_ACROSS_A_NEW_PLANE);
      write(spec, ["grid", "y"], plane ? known("grid", "x") : undefined);
      write(spec, ["grid", "cells"], plane ? [across, across] : [columns]);
      write(spec, ["equation", "flux_y"], plane ? variables.map(() => 0) : undefined);
      write(spec, ["output", "probes"], undefined);
      if (keysOf(spec.boundary).length)
        for (const side of ["bottom", "top"]) write(spec, ["boundary", side], undefined);
      delete spec.exact;
    },
  };
}

/**
 * @param {Source} source
 * @param {string} name
 * @param {number} index
 * @returns {Setting}
 */
function initial(source, name, index) {
  const setting = required(source, `Initial ${name}`, ["initial", name]);
  const isData = typeof setting.value === "object" && setting.value !== null;
  return {
    ...setting,
    key: `/initial#${index}`,
    kind: "formula",
    ...(isData && { value: "", placeholder: "A value for each cell" }),
  };
}

/**
 * @param {Source} source
 * @param {string[]} variables
 * @returns {Setting[]}
 */
function customLaw(source, variables) {
  const plane = source.known("grid", "y");
  return [
    variableNames(source, variables),
    dimensions(source, variables),
    ...terms(source, variables, "flux_x", plane ? "Flux in x of" : "Flux of"),
    ...(plane ? terms(source, variables, "flux_y", "Flux in y of") : []),
    ...terms(source, variables, "source", "Source of"),
    ...namedValues(source, ["equation", "define"], {
      label: "Definitions",
      each: "Formula for",
      placeholder: "Names, such as u, p",
      kind: "formula",
    }),
  ];
}

/**
 * @param {Source} source
 * @returns {Setting[]}
 */
function builtInLaw(source) {
  const type = `${source.known("equation", "type")}`;
  const directions = source.known("grid", "y") ? ["Velocity in x", "Velocity in y"] : ["Velocity"];
  if (type === "advection") return items(source, directions, ["equation", "velocity"]);
  if (!Object.hasOwn(CONSTANTS, type)) return [];
  return [optional(source, CONSTANTS[type][0], ["equation", CONSTANTS[type][1]])];
}

/**
 * @param {Source} source
 * @returns {Setting[]}
 */
export function lawSettings(source) {
  const { known } = source;
  const custom = known("equation", "type") === "custom";
  const variables = [known("equation", "variables") ?? []].flat().map(String);
  const axes = known("grid", "y") ? ["x", "y"] : ["x"];
  return [
    ...(custom ? customLaw(source, variables) : builtInLaw(source)),
    ...namedValues(source, ["parameters"], {
      label: "Parameters",
      each: "Parameter",
      placeholder: "Names, such as a, b",
    }),
    ...(custom ? variables : keysOf(known("initial"))).map((name, i) => initial(source, name, i)),
    ...axes.flatMap((axis) =>
      items(source, [`${axis} from`, `${axis} to`], ["grid", axis]).map((end, index) =>
        index ? end : { ...end, kind: /** @type {const} */ ("first") },
      ),
    ),
  ];
}
