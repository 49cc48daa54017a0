// What the daemon knows before any job: its presets, and the fields of each equation.
import { requestJson } from "./client.js";

/** @import { Preset, Spec } from "./types.js" */
/** @typedef {{conserved: string[], all: string[]}} FieldNames */

const FRAMES = 20;

const VELOCITIES = { u: "Velocity in x", v: "Velocity in y", w: "Velocity in z" };
const GAS = {
  rho: "Density",
  mx: "Momentum in x",
  my: "Momentum in y",
  mz: "Momentum in z",
  E: "Energy",
  p: "Pressure",
  ...VELOCITIES,
};
/** @type {Record<string, Record<string, string>>} */
const MEANINGS = {
  euler: GAS,
  mhd: {
    ...GAS,
    Bx: "Magnetic field in x",
    By: "Magnetic field in y",
    Bz: "Magnetic field in z",
    div_B: "Divergence of B",
    psi: "Cleaning potential",
  },
  shallow_water: {
    h: "Depth",
    hu: "Discharge in x",
    hv: "Discharge in y",
    surface: "Surface",
    bottom: "Bottom",
    ...VELOCITIES,
  },
};

/**
 * @param {Spec} spec
 * @param {string} field
 */
export function fieldTitle({ equation }, field) {
  if (equation.tracers?.includes(field)) return `Concentration of ${field}`;
  return MEANINGS[equation.type]?.[field] ?? field;
}

/**
 * @param {AbortSignal} signal
 * @returns {Promise<Preset[]>}
 */
export async function loadPresets(signal) {
  return (await requestJson("v1/presets", { signal })).presets;
}

/**
 * A preset's spec under its title.
 * @param {Preset} preset
 */
export function specOf({ title, description, spec }) {
  return { ...spec, name: title, description };
}

/**
 * Adds frames to a preset that has only its end, so that there is something to play. Frames shorten
 * some steps, so a spec with the paper's fixed step is left to give the paper's numbers.
 * @param {any} spec
 */
export function withFrames(spec) {
  return spec.output || spec.time.lambda ? spec : { ...spec, output: { frames: FRAMES } };
}

/**
 * The spec that an editor's URL names: a job's, or else a preset's. It has no description, which
 * an edit would make untrue.
 * @param {URLSearchParams} query
 * @param {string} fallback a preset, for a URL that names nothing
 * @param {AbortSignal} signal
 * @returns {Promise<any>}
 */
export async function loadStartingSpec(query, fallback, signal) {
  const [job, name] = [query.get("job"), query.get("preset") ?? fallback];
  const preset = job ? null : (await loadPresets(signal)).find((one) => one.name === name);
  if (!job && !preset) throw new Error(`There is no preset “${name}”.`);
  const path = `v1/jobs/${encodeURIComponent(job ?? "")}`;
  const spec = preset ? specOf(preset) : (await requestJson(path, { signal })).spec;
  delete spec.description;
  return spec;
}

/**
 * @param {Spec} spec
 * @param {AbortSignal} signal
 * @returns {Promise<FieldNames>}
 */
export async function loadFieldNames({ equation, grid }, signal) {
  if (equation.variables) {
    const defined = Object.keys(equation.define ?? {});
    return { conserved: equation.variables, all: [...equation.variables, ...defined] };
  }
  /** @type {{equations: ({type: string} & Record<"conserved" | "derived", Record<string, string[]>>)[]}} */
  const { equations } = await requestJson("v1/equations", { signal });
  const known = equations.find(({ type }) => type === equation.type);
  const dimensions = `${grid.cells.length}d`;
  const [own, tracers] = [known?.conserved[dimensions] ?? [], equation.tracers ?? []];
  const conserved = [...own, ...tracers.map((name) => `${own[0]}_${name}`)];
  const heights = equation.bottom === undefined ? [] : ["surface", "bottom"];
  const derived = [...(known?.derived[dimensions] ?? []), ...tracers, ...heights];
  return { conserved, all: [...conserved, ...derived] };
}
