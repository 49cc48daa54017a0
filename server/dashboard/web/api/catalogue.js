// What the daemon knows before any job: its presets, and the fields of each equation.
import { requestJson } from "./client.js";

/** @import { Preset, Spec } from "./types.js" */
/** @typedef {{conserved: string[], all: string[]}} FieldNames */

/**
 * @param {AbortSignal} signal
 * @returns {Promise<Preset[]>}
 */
export async function loadPresets(signal) {
  return (await requestJson("v1/presets", { signal })).presets;
}

/**
 * The spec that an editor's URL names: a job's, or else a preset's.
 * @param {URLSearchParams} query
 * @param {string} fallback a preset, for a URL that names nothing
 * @param {AbortSignal} signal
 * @returns {Promise<any>}
 */
export async function loadStartingSpec(query, fallback, signal) {
  const job = query.get("job");
  if (job) return (await requestJson(`v1/jobs/${encodeURIComponent(job)}`, { signal })).spec;
  const preset = encodeURIComponent(query.get("preset") ?? fallback);
  return requestJson(`v1/presets/${preset}`, { signal });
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
  const conserved = known?.conserved[dimensions] ?? [];
  return { conserved, all: [...conserved, ...(known?.derived[dimensions] ?? [])] };
}
