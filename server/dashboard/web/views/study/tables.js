// A study's table: a row for each job.
import { h } from "../../lib/dom.js";
import * as format from "../../lib/format.js";
import { table } from "../../ui/controls.js";
import { statusBadge } from "../../ui/work.js";
import { sweepFigures } from "./sweep-figures.js";

/** @import { Study, StudyRow } from "../../api/types.js" */
/** @typedef {[heading: string, cell: (row: StudyRow) => import("../../lib/dom.js").Child]} Column */
/** @typedef {{settings: Column[], results: Column[]}} Columns */

/**
 * @param {StudyRow} row
 * @param {string} text
 */
function jobLink({ job }, text) {
  return job ? h("a", { href: `#/jobs/${job}` }, text) : text;
}

/**
 * What stands in place of the figures of a job that has none.
 * @param {StudyRow} row
 * @param {number} columns
 */
function outcome({ status, error }, columns) {
  // The row already says which values are meant, so the pointer to them is left out.
  const reason = error && h("p", {}, error.message.replace(/^\/sweep\/\S+: /, ""));
  return h("td", { colspan: columns }, h("div", { class: "outcome" }, statusBadge(status), reason));
}

/** @type {Columns} */
const CONVERGENCE = {
  settings: [
    [
      "Cells",
      (row) => jobLink(row, [row.cells, row.cells_y, row.cells_z].filter(Boolean).join(" × ")),
    ],
  ],
  results: [
    ["L1 error", (row) => format.scientific(row.l1)],
    ["Order", (row) => format.twoPlaces(row.l1_order)],
    ["L∞ error", (row) => format.scientific(row.linf)],
    ["Order", (row) => format.twoPlaces(row.linf_order)],
  ],
};

/** @type {Columns} */
const TOLERANCE = {
  settings: [...CONVERGENCE.settings, ["Method", (row) => format.methodName(row.method ?? "")]],
  results: [
    ["Estimated L1 error", (row) => format.scientific(row.l1)],
    ["Order", (row) => format.twoPlaces(row.l1_order)],
  ],
};

/** @param {unknown} value of a swept setting */
export function shownValue(value) {
  return typeof value === "string" ? value : JSON.stringify(value);
}

/**
 * @param {StudyRow[]} rows
 * @returns {Columns}
 */
function sweepColumns(rows) {
  const figures = new Map(rows.map((row) => [row, sweepFigures(row)]));
  const headings = [...new Set([...figures.values()].flatMap((own) => [...own.keys()]))];
  /** @type {(pointer: string) => Column} */
  const setting = (pointer) => [pointer, (row) => shownValue(row.values[pointer])];
  /** @type {(heading: string) => Column} */
  const figure = (heading) => [heading, (row) => figures.get(row)?.get(heading)?.text ?? "–"];
  /** @type {Column} */
  const job = ["Job", (row) => jobLink(row, `Job ${rows.indexOf(row) + 1}`)];
  return {
    settings: [job, ...Object.keys(rows[0]?.values ?? {}).map(setting)],
    results: (headings.length ? headings : ["Status"]).map(figure),
  };
}

/** @param {Study} study */
export function studyTable({ kind, table: rows }) {
  const { settings, results } =
    kind === "sweep"
      ? sweepColumns(rows)
      : { convergence: CONVERGENCE, tolerance: TOLERANCE }[kind];
  const cells = (/** @type {StudyRow} */ row) => {
    const filled = (/** @type {Column[]} */ columns) => columns.map(([, cell]) => cell(row));
    const figures = row.status === "succeeded" ? filled(results) : [outcome(row, results.length)];
    return [...filled(settings), ...figures];
  };
  const headings = [...settings, ...results].map(([heading]) => heading);
  return table("The study's table", headings, rows.map(cells));
}
