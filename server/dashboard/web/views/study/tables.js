// A study's table: a row for each job.
import { h } from "../../lib/dom.js";
import * as format from "../../lib/format.js";
import { table } from "../../ui/controls.js";
import { statusBadge } from "../../ui/work.js";

/** @import { Study, StudyRow } from "../../api/types.js" */
/** @typedef {[heading: string, cell: (row: StudyRow) => import("../../lib/dom.js").Child]} Column */

/**
 * @param {StudyRow} row
 * @param {string} text
 */
function jobLink({ job }, text) {
  return job ? h("a", { href: `#/jobs/${job}` }, text) : text;
}

/** @param {StudyRow} row */
function outcome({ status, error }) {
  return [statusBadge(status), error && h("p", { class: "error" }, error.message)];
}

/**
 * @param {StudyRow[]} rows
 * @returns {Column[]}
 */
function convergenceColumns(rows) {
  /** @type {Column[]} */
  const columns = [
    ["Cells", (row) => jobLink(row, [row.cells, row.cells_y].filter(Boolean).join(" × "))],
    ["L1 error", (row) => format.scientific(row.l1)],
    ["Order", (row) => format.twoPlaces(row.l1_order)],
    ["L∞ error", (row) => format.scientific(row.linf)],
    ["Order", (row) => format.twoPlaces(row.linf_order)],
  ];
  if (rows.some(({ status }) => status !== "succeeded")) columns.push(["Status", outcome]);
  return columns;
}

/**
 * @param {StudyRow} row
 * @returns {Record<string, string>} by heading
 */
function sweepFigures({ summary, probes }) {
  if (!summary) return {};
  const errors = Object.entries(summary.errors ?? {}).map(([field, { l1 }]) => [
    `L1 of ${field}`,
    format.scientific(l1),
  ]);
  const probed = (probes ?? []).flatMap(({ position, values }) =>
    Object.entries(values).map(([field, value]) => [
      `${field} at ${position.map((part) => format.number(part)).join(", ")}`,
      format.number(value),
    ]),
  );
  return Object.fromEntries([
    ...errors,
    ...probed,
    ["Solver time", format.duration(summary.solver_seconds)],
  ]);
}

/**
 * @param {StudyRow[]} rows
 * @returns {Column[]}
 */
function sweepColumns(rows) {
  const figures = new Map(rows.map((row) => [row, sweepFigures(row)]));
  const headings = [...new Set([...figures.values()].flatMap(Object.keys))];
  const shown = (/** @type {unknown} */ value) =>
    typeof value === "string" ? value : JSON.stringify(value);
  /** @type {(pointer: string) => Column} */
  const setting = (pointer) => [pointer, (row) => shown(row.values[pointer])];
  /** @type {(heading: string) => Column} */
  const figure = (heading) => [heading, (row) => figures.get(row)?.[heading] ?? "–"];
  return [
    ["Job", (row) => jobLink(row, `Job ${rows.indexOf(row) + 1}`)],
    ...Object.keys(rows[0]?.values ?? {}).map(setting),
    ["Status", outcome],
    ...headings.map(figure),
  ];
}

/** @param {Study} study */
export function studyTable({ kind, table: rows }) {
  const columns = kind === "sweep" ? sweepColumns(rows) : convergenceColumns(rows);
  const cells = rows.map((row) => columns.map(([, cell]) => cell(row)));
  return table(
    "The study's table",
    columns.map(([heading]) => heading),
    cells,
  );
}
