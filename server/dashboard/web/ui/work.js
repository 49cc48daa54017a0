// What jobs and studies share: how they are started, stopped and deleted, and how they stand.
import { isActive, requestJson } from "../api/client.js";
import { h } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { confirmDeletion } from "./dialogs.js";

/** @import { Job, Study, Work } from "../api/types.js" */
/** @typedef {"jobs" | "studies"} Collection */

/** Long enough for a small job to arrive finished, and so be played from its start. */
const WAIT_SECONDS = 0.3;

/**
 * @param {Collection} collection
 * @param {string} body
 * @param {AbortSignal} signal
 */
export async function startAndOpen(collection, body, signal) {
  const { id } = await requestJson(`v1/${collection}?wait=${WAIT_SECONDS}`, {
    method: "POST",
    body,
  });
  if (!signal.aborted)
    location.hash = `/${collection}/${id}${collection === "jobs" ? "?play" : ""}`;
}

/**
 * @param {Collection} collection
 * @param {Work} work
 */
export function cancel(collection, work) {
  return requestJson(`v1/${collection}/${work.id}/cancel`, { method: "POST" });
}

/**
 * @param {Collection} collection
 * @param {Work} work
 */
export function mayDelete(collection, work) {
  const lost = collection === "jobs" ? "Its frames and history" : "Its jobs and their results";
  return confirmDeletion(`Delete “${nameOf(work)}”?`, `${lost} will be removed for good.`);
}

/**
 * @param {Collection} collection
 * @param {Work} work
 */
export function remove(collection, work) {
  return requestJson(`v1/${collection}/${work.id}`, { method: "DELETE" });
}

/** @param {Work} work */
export function nameOf(work) {
  return work.name?.trim() || `Untitled ${work.id.slice(0, 6)}`;
}

/** @param {Job} job */
export function describeJob({ spec }) {
  return `${format.equationName(spec.equation.type)} · ${format.gridSize(spec.grid.cells)}`;
}

/** @param {Study} study */
export function describeStudy({ kind }) {
  return { sweep: "Sweep", convergence: "Convergence study", tolerance: "Tolerance study" }[kind];
}

/** @param {string} status */
export function statusBadge(status) {
  return h("span", { class: `badge ${status}` }, format.capitalised(status));
}

/** @param {Work} work */
export function progressBar(work) {
  if (!isActive(work)) return null;
  const percent = `${Math.floor(100 * work.progress)}%`;
  const seconds = work.status === "running" ? work.eta_seconds : null;
  const left = seconds == null ? "" : ` · ${format.duration(Math.ceil(seconds) || 1)} left`;
  const bar = h("progress", { value: work.progress, "aria-label": "Progress" });
  return h("span", { class: "progress" }, bar, h("span", {}, percent + left));
}

/** @param {Work} work */
export function createdAt(work) {
  const title = new Date(work.created_at).toLocaleString();
  return h("time", { datetime: work.created_at, title }, format.ago(work.created_at));
}
