// A job's outcome in words and figures.
import { h } from "../../lib/dom.js";
import * as format from "../../lib/format.js";
import { card, facts, table } from "../../ui/controls.js";
import { notice } from "../../ui/notices.js";

/** @import { Job, Norms } from "../../api/types.js" */

/** @param {Job} job */
export function jobNotices({ status, error, warnings, time, frames, slurm, waiting_reason: wait }) {
  const kept = frames.length ? " The frames that it had finished are kept." : "";
  return [
    status === "failed" && notice("error", h("b", {}, "The job failed: "), error?.message),
    wait && notice("warning", h("b", {}, "The job cannot start yet: "), wait),
    status === "queued" &&
      slurm?.reason &&
      notice("note", `Slurm has not started it yet: ${slurm.reason}`),
    status === "cancelled" &&
      notice("note", `This job was cancelled at t = ${format.number(time)}.${kept}`),
    warnings.map((warning) => notice("warning", format.sentence(warning))),
  ];
}

/** @param {Job} job */
function runCard({ time, steps, spec, summary, method_reason: reason }) {
  const { method, weights } = spec.scheme;
  /** @type {[string, string][]} */
  const figures = [
    ["Time reached", `${format.number(time)} of ${format.number(spec.time.end)}`],
    ["Steps", format.count(steps)],
  ];
  if (method) figures.push(["Method", format.methodName(method)]);
  if (weights) figures.push(["Weights", weights]);
  if (summary) {
    figures.push(
      ["Solver time", format.duration(summary.solver_seconds)],
      ["Cell updates per second", format.count(Math.round(summary.cell_updates_per_second ?? 0))],
      ["Limited cells", format.count(summary.limited_cells)],
    );
  }
  return card(
    "Run",
    null,
    facts(figures),
    reason && h("p", { class: "guide" }, format.sentence(reason)),
  );
}

/** @param {Record<string, Norms>} errors */
function errorsCard(errors) {
  const rows = Object.entries(errors).map(([field, { l1, l2, linf }]) => [
    field,
    ...[l1, l2, linf].map(format.scientific),
  ]);
  const note = h("small", {}, "of cell averages, at the end");
  return card("Errors", note, table("Errors", ["Field", "L1", "L2", "L∞"], rows));
}

/** @param {import("../../api/types.js").Summary} summary */
function estimatesCard({ estimated_errors: estimates, estimate_note: note }) {
  if (!estimates && !note) return null;
  const rows = Object.entries(estimates ?? {}).map(([field, { l1, order }]) => [
    field,
    format.scientific(l1),
    format.twoPlaces(order),
  ]);
  return card(
    "Estimated errors",
    null,
    estimates && table("Estimated errors", ["Field", "L1", "Order"], rows),
    note && h("p", { class: "guide" }, format.sentence(note)),
  );
}

/** @param {Job} job */
export function summaryCards(job) {
  return [
    job.summary?.errors && errorsCard(job.summary.errors),
    job.summary && estimatesCard(job.summary),
    runCard(job),
  ];
}
