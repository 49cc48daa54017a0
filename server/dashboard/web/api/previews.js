// Coarse states that the daemon computes without a job.
import { parseSlice } from "../lib/grid.js";
import { request } from "./client.js";
import { readArrays } from "./npy.js";

/**
 * @param {string} name
 * @param {AbortSignal} signal
 */
export function loadPresetPreview(name, signal) {
  return request(`v1/presets/${encodeURIComponent(name)}/preview`, { signal }, readArrays);
}

/**
 * The state, and where it was cut if it is in 3D.
 * @param {string} body a spec
 * @param {AbortSignal} signal
 */
export function loadInitialPreview(body, signal) {
  const read = async (/** @type {Response} */ response) => ({
    arrays: await readArrays(response),
    cut: parseSlice(response.headers.get("X-Cweno-Slice")),
  });
  return request("v1/preview", { method: "POST", body, signal, repeatable: true }, read);
}
