// Totals, extrema, total variation, the step and probes over time.
import { ApiError, isActive, requestJson } from "../../api/client.js";
import { isAbort, oneAtATime, sleep } from "../../lib/async.js";
import { fill, h } from "../../lib/dom.js";
import * as format from "../../lib/format.js";
import { LineChart } from "../../plot/line-chart.js";
import { drawable, extent } from "../../plot/scale.js";
import { SharedAxis } from "../../plot/shared-axis.js";
import { card, segmented } from "../../ui/controls.js";
import { explain, notice } from "../../ui/notices.js";

/** @import { History, Job } from "../../api/types.js" */
/** @typedef {{title: string, lines: [label: string, values: (number | null)[]][], least?: number[]}} Panel */

const REFRESH_MS = 1000;
const COLOURS = 6;

/**
 * @param {History} history
 * @param {string} name a conserved variable
 * @returns {Panel[]}
 */
function panels({ variables, dt, probes }, name) {
  const { total, min, max, total_variation: variation } = variables[name];
  // A total that is conserved should look flat.
  const roundOff = 1e-13 * Math.max(...[total[0], min[0], max[0]].map(Math.abs));
  /** @type {Panel["lines"]} */
  const probed = probes.map(({ position, fields }) => [
    `at ${position.map((value) => format.number(value)).join(", ")}`,
    fields[name],
  ]);
  /** @type {Panel[]} */
  const all = [
    {
      title: `Total of ${name}`,
      lines: [["change since the start", total.map((sum) => sum - total[0])]],
      least: [-roundOff, roundOff],
    },
    {
      title: `Range of ${name}`,
      lines: [
        ["maximum", max],
        ["minimum", min],
      ],
    },
    { title: "Total variation", lines: [[name, variation]] },
    // No step has been taken at the start.
    { title: "Time step", lines: [["Δt", dt.map((step) => step || null)]] },
    { title: `Probes of ${name}`, lines: probed },
  ];
  return all.filter(({ lines }) => lines.length);
}

/**
 * @param {import("../../api/catalogue.js").FieldNames} names
 * @param {AbortSignal} signal
 */
export function historyCard({ conserved }, signal) {
  const axis = new SharedAxis();
  const grid = h("div", { class: "chart-grid" });
  const trouble = h("div");
  /** @type {LineChart[]} */
  const charts = [];
  /** @type {History | null} */
  let history = null;
  /** @type {Job} */
  let job;
  let variable = conserved[0];

  function draw() {
    if (!history) return;
    const x = history.time;
    Object.assign(axis, { whole: [0, job.spec.time.end], stops: x });
    panels(history, variable).forEach(({ title, lines, least = [] }, index) => {
      charts[index] ??= new LineChart({ size: "short", signal, axis, axisName: "t" });
      if (!charts[index].element.parentNode) grid.append(charts[index].element);
      const series = lines.map(([label, y], i) => ({
        label,
        x,
        y,
        colour: `series-${(i % COLOURS) + 1}`,
      }));
      const range = drawable(extent([least, ...series.map(({ y }) => y)]), 0.06);
      charts[index].draw({ title, series, x: { range: axis.range, title: "t" }, y: { range } });
    });
  }

  const refresh = oneAtATime(async () => {
    try {
      history = await requestJson(`v1/jobs/${job.id}/history.json`, { signal });
      element.hidden = false;
      fill(trouble);
      draw();
      if (isActive(job)) await sleep(REFRESH_MS, signal);
    } catch (error) {
      if (isAbort(error) || (error instanceof ApiError && error.problem.status === 409)) return;
      element.hidden = false;
      fill(trouble, notice("error", explain(error)));
    }
  });

  const picker = segmented(
    "Variable",
    conserved.map((name) => [name, name]),
    variable,
    (name) => {
      variable = name;
      draw();
    },
  );
  const element = card("History", conserved.length > 1 && picker, trouble, grid);
  element.hidden = true;
  axis.addEventListener("zoom", draw);
  return {
    element,
    /** @param {Job} now */
    update(now) {
      job = now;
      if (job.frames.length) refresh();
    },
  };
}
