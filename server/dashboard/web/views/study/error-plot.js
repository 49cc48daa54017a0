// Error against cells on logarithmic axes, with a line of third order to compare with.
import { h } from "../../lib/dom.js";
import { methodName } from "../../lib/format.js";
import { LineChart } from "../../plot/line-chart.js";
import { decades, extent } from "../../plot/scale.js";

/** @import { Study } from "../../api/types.js" */
/** @import { Series } from "../../plot/chart-config.js" */

const ORDER = 3;
const GUIDE_OFFSET = 0.4;
const MARGIN = 1.15;

/**
 * @param {Study} study
 * @param {"l1" | "linf"} norm
 */
function measured({ table }, norm) {
  const rows = table.filter((row) => (row[norm] ?? 0) > 0).sort((a, b) => a.cells - b.cells);
  return { x: rows.map(({ cells }) => cells), y: rows.map((row) => row[norm] ?? 0) };
}

/**
 * It runs a little below the lowest point, so that it hides none.
 * @param {{x: number[], y: number[]}} errors
 * @returns {Series}
 */
function guide({ x, y }) {
  const constant = GUIDE_OFFSET * Math.min(...x.map((cells, i) => y[i] * cells ** ORDER));
  const line = x.map((cells) => constant / cells ** ORDER);
  return { label: "third order", x, y: line, colour: "muted", style: "dashed" };
}

/**
 * A line for each method that was tried, and one for the tolerance.
 * @param {Study} study
 * @param {number} tolerance
 * @param {number[]} x
 * @returns {Series[]}
 */
function toleranceSeries(study, tolerance, x) {
  const methods = [...new Set(study.table.map(({ method }) => method ?? ""))];
  /** @type {Series[]} */
  const lines = methods.map((method, index) => ({
    label: methodName(method),
    ...measured({ ...study, table: study.table.filter((row) => row.method === method) }, "l1"),
    colour: `series-${index + 1}`,
    style: "marked",
  }));
  const y = x.map(() => tolerance);
  return [...lines, { label: "Tolerance", x, y, colour: "muted", style: "dashed" }];
}

/** @param {AbortSignal} signal */
export function errorPlot(signal) {
  const chart = new LineChart({ size: "tall", signal });
  return {
    element: h("section", { class: "card", "aria-label": "Errors" }, chart.element),
    /** @param {Study} study */
    draw(study) {
      const [l1, linf] = [measured(study, "l1"), measured(study, "linf")];
      const marks = [...new Set(study.table.map(({ cells }) => cells))].sort((a, b) => a - b);
      const [fewest, most] = extent([marks]);
      const { tolerance } = study;
      /** @type {Series[]} */
      const series = tolerance
        ? toleranceSeries(study, tolerance, [fewest / MARGIN, most * MARGIN])
        : [
            { label: "L1", ...l1, colour: "series-1", style: "marked" },
            { label: "L∞", ...linf, colour: "series-2", style: "marked" },
            guide(l1),
          ];
      const lowest = tolerance ? [tolerance] : l1.y.map((error) => error * GUIDE_OFFSET);
      chart.draw({
        title: `${study.estimated ? "Estimated error" : "Error"} of ${study.field}`,
        series,
        x: {
          title: "Cells in x",
          logarithmic: true,
          range: [fewest / MARGIN, most * MARGIN],
          marks,
        },
        y: {
          logarithmic: true,
          ...decades(extent([l1.y, linf.y, lowest])),
        },
      });
    },
  };
}
