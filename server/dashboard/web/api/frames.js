// A job's frames as arrays, thinned to what a screen can show and kept for replay.
import { withQuery } from "../lib/router.js";
import { request } from "./client.js";
import { readArrays } from "./npy.js";

/** @import { Job, Spec } from "./types.js" */
/** @import { Arrays } from "./npy.js" */

const MOST_POINTS_1D = 8000;
const MOST_CELLS_2D = 640 * 640;
const CACHE_BYTES = 200e6;

/** @param {Spec["grid"]} grid in 3D, its largest planes count */
export function screenStride({ cells }) {
  const [columns, rows] = cells.toSorted((a, b) => b - a);
  return Math.ceil(rows ? Math.sqrt((columns * rows) / MOST_CELLS_2D) : columns / MOST_POINTS_1D);
}

export class FrameCache {
  /** @type {Map<string, {arrays: Arrays, size: number}>} least recently used first */
  #kept = new Map();
  #size = 0;
  #signal;

  /** @param {AbortSignal} signal */
  constructor(signal) {
    this.#signal = signal;
  }

  /**
   * @param {Job} job
   * @param {"result" | "weights"} subject
   * @param {{frame: number, stride: number, slice?: string, fields?: string, values?: string, cells?: number}} query
   */
  async load(job, subject, query) {
    const path = withQuery(`v1/jobs/${job.id}/${subject}.npy`, query);
    const entry = this.#kept.get(path) ?? (await this.#fetch(path));
    this.#forget(path);
    this.#kept.set(path, entry);
    this.#size += entry.size;
    for (const oldest of this.#kept.keys()) {
      if (this.#size <= CACHE_BYTES) break;
      this.#forget(oldest);
    }
    return entry.arrays;
  }

  /** @param {string} path */
  #forget(path) {
    this.#size -= this.#kept.get(path)?.size ?? 0;
    this.#kept.delete(path);
  }

  /** @param {string} path */
  async #fetch(path) {
    const arrays = await request(path, { signal: this.#signal }, readArrays);
    return { arrays, size: 8 * arrays.columns * arrays.rows * arrays.fields.size };
  }
}
