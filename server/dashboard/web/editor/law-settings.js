// The fields that say what the problem is: the law, its initial data and its domain.
import { AXES } from "../lib/grid.js";
import { pointerTo } from "./json-text.js";
import { changeNames } from "./names.js";
import { axesOf, items, labelsByAxis, numberOrText, optional, required, write } from "./setting.js";

/** @import { Path, Setting, Source } from "./setting.js" */

/** Across a grid that has gained a direction, by its dimensions. */
const MOST_CELLS_ACROSS = [Infinity, 128, 32];
const SIDES = [
  ["left", "right"],
  ["bottom", "top"],
  ["back", "front"],
];
const FLUXES = AXES.map((axis) => `flux_${axis}`);
/** A spec gives these for the variables that have them. */
const SPARSE_TERMS = ["diffusion", "source"];
/** @type {Record<string, [label: string, key: string]>} The types here also carry tracers. */
const CONSTANTS = {
  euler: ["γ", "gamma"],
  mhd: ["γ", "gamma"],
  shallow_water: ["Gravity", "gravity"],
};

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
 * @param {string} key
 * @param {string[]} variables
 */
function formulasOf({ known }, key, variables) {
  const given = known("equation", key);
  // One coefficient of diffusion serves every variable.
  if (key === "diffusion" && typeof given !== "object") return variables.map(() => given);
  return byVariable(given, variables);
}

/**
 * @param {any} spec
 * @param {string} key
 * @param {unknown[][]} entries names with their formulas, of which the empty ones are left out
 */
function writeSparse(spec, key, entries) {
  const used = entries.filter(([, formula]) => (formula ?? "") !== "");
  write(spec, ["equation", key], used.length ? Object.fromEntries(used) : undefined);
}

/**
 * @param {Source} source
 * @param {string[]} variables
 * @param {string} key a flux, the diffusion or the source
 * @param {string} label
 * @returns {Setting[]}
 */
function terms(source, variables, key, label) {
  const [formulas, sparse] = [formulasOf(source, key, variables), SPARSE_TERMS.includes(key)];
  return variables.map((name, index) => ({
    label: `${label} ${name}`,
    pointer: pointerTo(["equation", key, index]),
    also: [pointerTo(["equation", key, name]), ...(index ? [] : [pointerTo(["equation", key])])],
    value: formulas[index],
    placeholder: sparse ? "0" : "",
    kind: "formula",
    set(spec, typed) {
      const all = formulas.with(index, numberOrText(typed)).map((one) => one ?? "");
      if (!sparse) return write(spec, ["equation", key], all);
      return writeSparse(
        spec,
        key,
        variables.map((each, i) => [each, all[i]]),
      );
    },
  }));
}

/**
 * @param {Source} source
 * @param {string[]} variables
 * @returns {Setting}
 */
function variableNames(source, variables) {
  return {
    label: "Variables",
    pointer: "/equation/variables",
    also: variables.map((_, index) => `/equation/variables/${index}`),
    value: variables.join(", "),
    placeholder: "h, hu",
    kind: "names",
    set(spec, typed) {
      for (const key of [...FLUXES, ...SPARSE_TERMS])
        if (source.known("equation", key) != null)
          write(spec, ["equation", key], formulasOf(source, key, variables));
      const { names, carry } = changeNames(spec, variables, typed);
      const { equation } = spec;
      equation.variables = names;
      for (const key of FLUXES.slice(0, axesOf(source).length))
        equation[key] = Object.values(carry(equation[key] ?? [], 0));
      for (const key of SPARSE_TERMS) {
        const formulas = Object.entries(carry(equation[key] ?? [], 0));
        writeSparse(
          spec,
          key,
          formulas.filter(([, one]) => one),
        );
      }
      spec.initial = carry(byVariable(spec.initial ?? {}, variables), 0);
      delete spec.exact;
    },
  };
}

/**
 * @param {Source} source
 * @returns {Setting}
 */
function tracerNames({ known }) {
  const before = [known("equation", "tracers") ?? []].flat().map(String);
  return {
    label: "Tracers",
    pointer: "/equation/tracers",
    also: before.map((_, index) => `/equation/tracers/${index}`),
    value: before.join(", "),
    placeholder: "Names, such as dye",
    kind: "names",
    set(spec, typed) {
      const { names, carry } = changeNames(spec, before, typed);
      write(spec, ["equation", "tracers"], names.length ? names : undefined);
      /** @type {(values: Record<string, unknown>, fresh?: number) => Record<string, unknown>} */
      const follow = (values, fresh) => {
        const others = Object.entries(values).filter(([name]) => !before.includes(name));
        // A name that is taken is a fault, and must not cost its owner's value.
        const own = Object.entries(carry(byVariable(values, before), fresh));
        const free = own.filter(([name]) => others.every(([other]) => other !== name));
        return Object.fromEntries([...others, ...free]);
      };
      spec.initial = follow(spec.initial ?? {}, 0);
      if (keysOf(spec.equation.diffusion).length)
        writeSparse(spec, "diffusion", Object.entries(follow(spec.equation.diffusion)));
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
function dimensions(source, variables) {
  const [{ known }, before] = [source, axesOf(source).length];
  return {
    label: "Dimensions",
    pointer: "/grid/y",
    value: before,
    choices: [
      ["1", "One: x"],
      ["2", "Two: x and y"],
      ["3", "Three: x, y and z"],
    ],
    set(spec, typed) {
      const axes = AXES.slice(0, Number(typed));
      const across = Math.min(
        Number(known("grid", "cells", 0)) || Infinity,
        MOST_CELLS_ACROSS[axes.length - 1],
      );
      const kept = (/** @type {number} */ direction) => known("grid", "cells", direction);
      const cells = axes.map((_, direction) => (axes.length > before ? across : kept(direction)));
      write(spec, ["grid", "cells"], cells);
      for (let direction = Math.min(before, axes.length); direction < AXES.length; direction++) {
        const added = direction < axes.length;
        write(spec, ["grid", AXES[direction]], added ? known("grid", "x") : undefined);
        write(spec, ["equation", FLUXES[direction]], added ? variables.map(() => 0) : undefined);
        if (keysOf(spec.boundary).length)
          for (const side of SIDES[direction]) write(spec, ["boundary", side], undefined);
      }
      write(spec, ["output", "probes"], undefined);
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
  return [
    variableNames(source, variables),
    dimensions(source, variables),
    ...labelsByAxis(source, "Flux").flatMap((label, direction) =>
      terms(source, variables, FLUXES[direction], `${label} of`),
    ),
    ...terms(source, variables, "diffusion", "Diffusion of"),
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
 * One coefficient for all variables, or else those that the spec has by name.
 * @param {Source} source
 * @returns {Setting[]}
 */
function builtInDiffusion(source) {
  const given = source.known("equation", "diffusion");
  if (Array.isArray(given)) return [];
  if (keysOf(given).length) return terms(source, keysOf(given), "diffusion", "Diffusion of");
  return [{ ...optional(source, "Diffusion", ["equation", "diffusion"]), placeholder: "0" }];
}

/**
 * @param {Source} source
 * @returns {(Setting | false)[]}
 */
function viscosity(source) {
  const setting = optional(source, "Viscosity", ["equation", "viscosity"]);
  return [
    {
      ...setting,
      placeholder: "0",
      set(spec, typed) {
        setting.set(spec, typed);
        if (typed === "") write(spec, ["equation", "prandtl"], undefined);
      },
    },
    source.known("equation", "viscosity") != null &&
      optional(source, "Prandtl number", ["equation", "prandtl"]),
  ];
}

/**
 * @param {Source} source
 * @returns {(Setting | false)[]}
 */
function builtInLaw(source) {
  const type = `${source.known("equation", "type")}`;
  const isFlow = Object.hasOwn(CONSTANTS, type);
  const velocity = items(source, labelsByAxis(source, "Velocity"), ["equation", "velocity"]);
  return [
    ...(type === "advection" ? velocity : []),
    isFlow && optional(source, CONSTANTS[type][0], ["equation", CONSTANTS[type][1]]),
    ...(type === "euler" ? viscosity(source) : []),
    ...builtInDiffusion(source),
    isFlow && tracerNames(source),
  ];
}

/**
 * @param {Source} source
 * @returns {(Setting | false)[]}
 */
export function lawSettings(source) {
  const { known } = source;
  const custom = known("equation", "type") === "custom";
  const variables = [known("equation", "variables") ?? []].flat().map(String);
  return [
    ...(custom ? customLaw(source, variables) : builtInLaw(source)),
    ...namedValues(source, ["parameters"], {
      label: "Parameters",
      each: "Parameter",
      placeholder: "Names, such as a, b",
    }),
    ...(custom ? variables : keysOf(known("initial"))).map((name, i) => initial(source, name, i)),
    ...axesOf(source).flatMap((axis) =>
      items(source, [`${axis} from`, `${axis} to`], ["grid", axis]).map((end, index) =>
        index ? end : { ...end, kind: /** @type {const} */ ("first") },
      ),
    ),
  ];
}
