// A line chart whose legend shows the values at the cursor.
import { fill, h } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { theme } from "../lib/theme.js";
import { notice } from "../ui/notices.js";
import { chartOptions, dataset } from "./chart-config.js";
import { nearest } from "./scale.js";

/** @import { Axis, Series } from "./chart-config.js" */
/** @import { SharedAxis } from "./shared-axis.js" */
/** @typedef {{title: string, series: Series[], x: Axis, y: Axis}} Plot */

/** @type {typeof import("chart.js").Chart | undefined} */
const Chart = Reflect.get(window, "Chart");

const MISSING =
  "This program was built without Chart.js, so it cannot draw line charts. " +
  "Install libjs-chart.js, or set CWENO_CHART_JS, and build it again.";

/**
 * @param {Series} series
 * @param {number | null} cursor
 */
function legendEntry({ label, colour, style = "line", x, y }, cursor) {
  const swatch = h("i", { class: `swatch ${style}` });
  swatch.style.color = `var(--${colour})`;
  const value =
    cursor !== null &&
    style !== "place" &&
    style !== "solid" &&
    h("b", {}, format.number(y[nearest(x, cursor)], 5));
  return h("li", {}, swatch, h("span", {}, label), value);
}

export class LineChart {
  #title = h("h3");
  #legend = h("ul", { class: "legend" });
  #canvas = h("canvas", { role: "img" });
  #cursor = h("div", { class: "chart-cursor", hidden: true });
  /** @type {import("chart.js").Chart<"line"> | null} */
  #chart = null;
  /** @type {Plot | null} */
  #plot = null;
  #axis;
  #axisName;
  #signal;

  /**
   * @param {object} settings
   * @param {"tall" | "short"} settings.size
   * @param {AbortSignal} settings.signal
   * @param {SharedAxis} [settings.axis] gives it a cursor
   * @param {string} [settings.axisName] puts the cursor's own position in the legend
   */
  constructor({ size, signal, axis, axisName }) {
    this.#axis = axis;
    this.#axisName = axisName;
    this.#signal = signal;
    const surface = h("div", { class: "chart-surface" }, this.#canvas, this.#cursor);
    const caption = h("figcaption", {}, this.#title, this.#legend);
    const body = Chart ? surface : notice("warning", MISSING);
    this.element = h("figure", { class: `chart ${size}` }, caption, body);
    theme.addEventListener("change", () => this.#plot && this.draw(this.#plot), { signal });
    signal.addEventListener("abort", () => this.#chart?.destroy());
    if (!axis) return;
    this.#canvas.tabIndex = 0;
    this.#canvas.addEventListener("keydown", () => (this.#legend.ariaLive = "polite"));
    this.#canvas.addEventListener("blur", () => (this.#legend.ariaLive = "off"));
    axis.attach(this.#canvas, (pixel) => this.#chart?.scales.x.getValueForPixel(pixel) ?? 0);
    axis.addEventListener("cursor", () => this.#showCursor());
  }

  /** @param {Plot} plot */
  draw(plot) {
    this.#plot = plot;
    this.#title.textContent = plot.title;
    const labels = plot.series.map(({ label }) => label).join(", ");
    this.#canvas.setAttribute("aria-label", `${plot.title}: a chart of ${labels}`);
    if (!Chart || this.#signal.aborted) return;
    const data = { datasets: plot.series.map((series) => dataset(series, plot.y)) };
    const options = chartOptions(plot.x, plot.y);
    if (this.#chart) Object.assign(this.#chart, { data, options }).update();
    else this.#chart = new Chart(this.#canvas, { type: "line", data, options });
    this.#showCursor();
  }

  #showCursor() {
    if (!this.#plot || !this.#chart) return;
    const cursor = this.#axis?.cursor ?? null;
    const place =
      cursor !== null &&
      this.#axisName &&
      h("li", {}, h("span", {}, `${this.#axisName} =`), h("b", {}, format.number(cursor, 5)));
    fill(
      this.#legend,
      place,
      this.#plot.series.map((series) => legendEntry(series, cursor)),
    );

    const { scales, chartArea } = this.#chart;
    const [low, high] = this.#plot.x.range;
    this.#cursor.hidden = cursor === null || cursor < low || cursor > high;
    if (cursor === null) return;
    const ends = [cursor, this.#axis?.anchor ?? cursor].map((x) => scales.x.getPixelForValue(x));
    Object.assign(this.#cursor.style, {
      left: `${Math.min(...ends)}px`,
      width: `${Math.abs(ends[1] - ends[0]) + 1}px`,
      top: `${chartArea.top}px`,
      height: `${chartArea.bottom - chartArea.top}px`,
    });
  }
}
