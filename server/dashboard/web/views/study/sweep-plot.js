// One figure of a sweep against one of its settings, with a line for each value of the others.
import { h, refiller } from "../../lib/dom.js";
import { LineChart } from "../../plot/line-chart.js";
import { drawable, extent, logarithmicAxis } from "../../plot/scale.js";
import { labelled, options } from "../../ui/controls.js";
import { sweepFigures } from "./sweep-figures.js";
import { shownValue } from "./tables.js";

/** @import { Study, StudyRow } from "../../api/types.js" */
/** @import { Axis, Series } from "../../plot/chart-config.js" */

const COLOURS = 6;
const MOST_LINES = 12;
/** Values that spread over more than this factor get a logarithmic axis. */
const WIDE_SPREAD = 30;

/**
 * @param {number[]} values
 * @returns {Axis}
 */
function axisFor(values) {
  const range = extent([values]);
  const wide = range[0] > 0 && range[1] > WIDE_SPREAD * range[0];
  return wide ? logarithmicAxis(range, 0.06) : { range: drawable(range, 0.06) };
}

/**
 * Values that are not all numbers stand side by side, in their order.
 * @param {unknown[]} values
 * @returns {{axis: Axis, place: (value: unknown) => number}}
 */
function settingAxis(values) {
  if (values.every((value) => typeof value === "number"))
    return { axis: axisFor(values), place: Number };
  const labels = [...new Set(values.map(shownValue))];
  return {
    axis: { range: [-0.5, labels.length - 0.5], marks: labels.map((_, i) => i), labels },
    place: (value) => labels.indexOf(shownValue(value)),
  };
}

/**
 * @param {StudyRow[]} rows
 * @param {string} setting
 * @param {string} figure
 */
function sweepChart(rows, setting, figure) {
  const { axis, place } = settingAxis(rows.map((row) => row.values[setting]));
  const others = (/** @type {StudyRow} */ { values }) =>
    Object.entries(values)
      .filter(([pointer]) => pointer !== setting)
      .map(([pointer, value]) => `${pointer.replace(/^\/[^/]*\//, "")} = ${shownValue(value)}`)
      .join(", ");
  const lines = [...Map.groupBy(rows, others)];
  /** @type {Series[]} */
  const series = lines.slice(0, MOST_LINES).map(([label, members], index) => {
    members.sort((a, b) => place(a.values[setting]) - place(b.values[setting]));
    return {
      label: label || figure,
      x: members.map((row) => place(row.values[setting])),
      y: members.map((row) => sweepFigures(row).get(figure)?.value ?? NaN),
      colour: `series-${1 + (index % COLOURS)}`,
      style: index < COLOURS ? "marked" : "dashed",
    };
  });
  const cut = lines.length > MOST_LINES ? `, the first ${MOST_LINES} of ${lines.length} lines` : "";
  const y = axisFor(series.flatMap((line) => Array.from(line.y, Number)));
  return { title: figure + cut, series, x: { ...axis, title: setting }, y };
}

/** @param {AbortSignal} signal */
export function sweepPlot(signal) {
  const chart = new LineChart({ size: "tall", signal });
  const pickers = [h("select", { name: "figure" }), h("select", { name: "setting" })];
  const [figure, setting] = pickers;
  const fillers = pickers.map(refiller);
  const tools = h(
    "div",
    { class: "fields" },
    labelled("Plot", figure),
    labelled("Against", setting),
  );
  const element = h("section", { class: "card", "aria-label": "Plot" }, tools, chart.element);
  /** @type {StudyRow[]} */
  let rows = [];
  const redraw = () => chart.draw(sweepChart(rows, setting.value, figure.value));
  tools.addEventListener("change", redraw);
  return {
    element,
    /** @param {Study} study */
    draw({ table }) {
      // A value that was refused would only stretch the axis.
      rows = table.filter(({ job }) => job);
      const figures = [...new Set(rows.flatMap((row) => [...sweepFigures(row).keys()]))];
      const variety = (/** @type {string} */ pointer) =>
        new Set(rows.map((row) => shownValue(row.values[pointer]))).size;
      const settings = Object.keys(rows[0]?.values ?? {}).sort((a, b) => variety(b) - variety(a));
      [figures, settings].forEach((names, i) =>
        fillers[i](names, () =>
          options(
            names.map((name) => [name, name]),
            pickers[i].value,
          ),
        ),
      );
      element.hidden = !figures.length;
      if (figures.length) redraw();
    },
  };
}
