// Coarse states that the daemon computes without a job.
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
 * @param {string} body a spec
 * @param {AbortSignal} signal
 */
export function loadInitialPreview(body, signal) {
  return request("v1/preview", { method: "POST", body, signal, repeatable: true }, readArrays);
}
