// Turns series and axes into Chart.js settings. It keeps to what versions 3.7 to 4 have in common.
import { theme } from "../lib/theme.js";
import { tickLabel, ticks } from "./scale.js";

/**
 * @typedef {object} Series
 * @property {string} label
 * @property {ArrayLike<number>} x rising
 * @property {ArrayLike<number | null>} y
 * @property {string} colour the name of one in the style sheet
 * @property {keyof typeof STYLES} [style]
 */

/**
 * @typedef {object} Axis
 * @property {import("./scale.js").Range} range
 * @property {string} [title]
 * @property {number[]} [marks] round numbers by default
 * @property {string[]} [labels] for the marks 0, 1, 2 and so on
 * @property {boolean} [logarithmic]
 */

const STYLES = {
  line: { borderWidth: 2, pointRadius: 0 },
  bold: { borderWidth: 3, pointRadius: 0 },
  thin: { borderWidth: 1.1, pointRadius: 0 },
  dashed: { borderWidth: 1.5, pointRadius: 0, borderDash: [6, 4] },
  cells: { borderWidth: 1, pointRadius: 2.25 },
  place: { borderWidth: 2, pointRadius: 0, borderDash: [5, 5] },
  ground: { borderWidth: 0, pointRadius: 0, fill: "start", order: 2 },
  solid: { borderWidth: 0, pointRadius: 0, fill: "start", order: 1 },
  marked: { borderWidth: 2, pointRadius: 4 },
};

/** The same for every chart, so that those above one another line up. */
const Y_AXIS_PX = 58;
const RIGHT_MARGIN_PX = 16;
const TICK_SPACING_PX = { x: 80, y: 42 };

/**
 * @param {Series} series
 * @param {Axis} axis of its values; a logarithmic one leaves gaps where they are not above 0
 */
export function dataset({ label, x, y, colour, style = "line" }, { logarithmic }) {
  const ink = theme.colour(colour);
  const shown = (/** @type {number} */ value) => (logarithmic && value <= 0 ? NaN : value);
  const data = Array.from(x, (at, i) => ({ x: at, y: shown(y[i] ?? NaN) }));
  const looks = { borderColor: ink, backgroundColor: ink, ...STYLES[style] };
  return { label, data, ...looks, borderJoinStyle: /** @type {const} */ ("round") };
}

/**
 * @param {"x" | "y"} name
 * @param {Axis} axis
 */
function scaleOptions(name, { range, title, marks, labels, logarithmic }) {
  const font = { family: getComputedStyle(document.body).fontFamily, size: 12 };
  const [color, line] = [theme.colour("muted"), theme.colour("grid")];
  return {
    type: logarithmic ? "logarithmic" : "linear",
    min: range[0],
    max: range[1],
    title: { display: Boolean(title), text: title, color, font, padding: 0 },
    grid: { color: line, borderColor: line, tickLength: 6 },
    border: { color: line },
    ticks: {
      color,
      font,
      maxRotation: 0,
      callback: (/** @type {number} */ value) =>
        labels?.[value] ??
        (logarithmic && name === "y" && range[1] > 300 * range[0]
          ? value.toExponential().replace("-", "−").replace("+", "")
          : tickLabel(value)),
    },
    afterBuildTicks(/** @type {import("chart.js").Scale} */ scale) {
      const room = name === "x" ? scale.chart.width - Y_AXIS_PX : scale.chart.height;
      scale.ticks = (marks ?? ticks(range, room / TICK_SPACING_PX[name])).map((value) => ({
        value,
      }));
    },
    afterFit(/** @type {import("chart.js").Scale} */ scale) {
      if (name === "y") scale.width = Math.max(scale.width, Y_AXIS_PX);
      else [scale.paddingLeft, scale.paddingRight] = [0, RIGHT_MARGIN_PX];
    },
  };
}

/**
 * The legend and the pointer are left to the page, where a keyboard and a screen reader reach them.
 * @param {Axis} x
 * @param {Axis} y
 * @returns {import("chart.js").ChartOptions<"line">}
 */
export function chartOptions(x, y) {
  return {
    animation: false,
    events: [],
    maintainAspectRatio: false,
    parsing: false,
    plugins: { legend: { display: false }, tooltip: { enabled: false } },
    // The types are those of version 4 alone.
    scales: /** @type {any} */ ({ x: scaleOptions("x", x), y: scaleOptions("y", y) }),
  };
}
