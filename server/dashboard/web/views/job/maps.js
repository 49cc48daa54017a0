// A 2D frame: the field beside the central weight.
import { fieldTitle } from "../../api/catalogue.js";
import { centres } from "../../api/frames.js";
import { h } from "../../lib/dom.js";
import * as format from "../../lib/format.js";
import { ColourMap } from "../../plot/colour-map.js";
import { colouring, weightPalette } from "../../plot/palette.js";
import { extent, HeldRange, positiveExtent, WEIGHT_MARKS } from "../../plot/scale.js";

/** @import { Cell } from "../../plot/colour-map.js" */
/** @import { Range } from "../../plot/scale.js" */

const GUIDE =
  "The central weight is ½ where the solution is smooth. It falls toward 0 at a jump, where the " +
  "scheme switches to one-sided stencils.";

export class MapsFigure {
  tools = null;
  #scale = new HeldRange();
  /** @type {Float64Array[]} */
  #centres = [];
  /** @type {Cell | null} */
  #cell = null;
  #maps;
  #cache;

  /**
   * @param {import("../../api/types.js").Job} job
   * @param {import("./solution.js").Stage} stage
   */
  constructor({ spec: { grid } }, { cache, visit: { signal } }) {
    this.#cache = cache;
    const [x, y] = /** @type {Range[]} */ ([grid.x, grid.y]);
    const pointed = (/** @type {Cell | null} */ cell) => this.#point(cell);
    this.#maps = [0, 1].map(() => new ColourMap({ x, y, pointed, signal }));
    this.#maps[1].element.classList.add("weights");
    const kind = x[1] - x[0] > 2.5 * (y[1] - y[0]) ? "maps stacked" : "maps";
    const pair = h(
      "div",
      { class: kind },
      this.#maps.map((map) => map.element),
    );
    this.element = h("div", {}, pair, h("p", { class: "guide weights" }, GUIDE));
  }

  /** @param {import("./solution.js").Scene} scene */
  async draw({ job, frame, field, weightPrefix, stride, holdScale, logarithmic, showWeights }) {
    const query = { frame: frame.index, stride };
    const weight = `${weightPrefix}center`;
    const [result, weights] = await Promise.all([
      this.#cache.load(job, "result", { ...query, fields: field }),
      showWeights ? this.#cache.load(job, "weights", { ...query, fields: weight }) : null,
    ]);
    const [values] = result.fields.values();
    const { columns, rows } = result;
    const common = { columns, rows, failure: job.error?.position };
    const extremes = extent([values]);
    const seen = logarithmic ? positiveExtent([values]) : extremes;
    this.#maps[0].draw({
      ...common,
      title: fieldTitle(job.spec, field),
      values,
      extremes,
      ...colouring(this.#scale.include(seen, `${field} ${logarithmic}`, holdScale), logarithmic),
    });
    for (const central of weights?.fields.values() ?? []) {
      this.#maps[1].draw({
        ...common,
        title: `Central weight${weightPrefix && ` of ${weightPrefix.slice(0, -1)}`}`,
        values: central,
        palette: weightPalette,
        range: [0, 1],
        marks: WEIGHT_MARKS,
      });
    }
    const sameCells = this.#centres[0]?.length === columns;
    this.#centres = [0, 1].map((direction) => centres(job.spec.grid, direction, stride));
    this.#point(sameCells ? this.#cell : null);
  }

  /** @param {Cell | null} cell */
  #point(cell) {
    const [x, y] = this.#centres;
    if (!x) return;
    this.#cell = cell;
    const place = cell ? format.position([x[cell.column], y[cell.row]]) : "";
    for (const map of this.#maps) map.point(cell, place);
  }
}
