// What a job or a whole study is expected to cost.
import * as format from "../lib/format.js";
import { facts } from "../ui/controls.js";

/**
 * @param {import("../api/types.js").Estimate} estimate
 * @param {[string, string][]} [first]
 */
export function costFacts(estimate, first = []) {
  const about = (/** @type {number} */ value) => format.count(Number(value.toPrecision(2)));
  return facts([
    ...first,
    ["Steps, about", about(estimate.steps)],
    ["Cell updates", about(estimate.cell_updates)],
    ["Memory", format.bytes(estimate.memory_bytes)],
    ["Disk", format.bytes(estimate.disk_bytes)],
  ]);
}
