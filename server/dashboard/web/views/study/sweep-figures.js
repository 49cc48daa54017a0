// The numbers that a member of a sweep ends with, by the headings under which they are shown.
import * as format from "../../lib/format.js";

/** @typedef {{value: number, text: string}} Figure */

/**
 * @param {import("../../api/types.js").StudyRow} row
 * @returns {Map<string, Figure>}
 */
export function sweepFigures({ summary, probes }) {
  /** @type {Map<string, Figure>} */
  const figures = new Map();
  if (!summary) return figures;
  const kind = summary.errors ? "L1" : "Estimated L1";
  for (const [field, { l1 }] of Object.entries(summary.errors ?? summary.estimated_errors ?? {}))
    figures.set(`${kind} of ${field}`, { value: l1, text: format.scientific(l1) });
  for (const { position, values } of probes ?? []) {
    const place = position.map((part) => format.number(part)).join(", ");
    for (const [field, value] of Object.entries(values))
      figures.set(`${field} at ${place}`, { value, text: format.number(value) });
  }
  const seconds = summary.solver_seconds;
  return figures.set("Solver time", { value: seconds, text: format.duration(seconds) });
}
