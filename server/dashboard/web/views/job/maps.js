// A 2D frame: the field beside the central weight.
import { fieldTitle } from "../../api/catalogue.js";
import { centres } from "../../api/frames.js";
import { h } from "../../lib/dom.js";
import * as format from "../../lib/format.js";
import { ColourMap } from "../../plot/colour-map.js";
import { fieldPalette, weightPalette } from "../../plot/palette.js";
import { drawable, extent, HeldRange, WEIGHT_MARKS } from "../../plot/scale.js";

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
    this.#maps = [fieldPalette, weightPalette].map(
      (palette) => new ColourMap({ x, y, palette, pointed, signal }),
    );
    const kind = x[1] - x[0] > 2.5 * (y[1] - y[0]) ? "maps stacked" : "maps";
    const pair = h(
      "div",
      { class: kind },
      this.#maps.map((map) => map.element),
    );
    this.element = h("div", {}, pair, h("p", { class: "guide" }, GUIDE));
  }

  /** @param {import("./solution.js").Scene} scene */
  async draw({ job, frame, field, weightPrefix, stride, holdScale }) {
    const query = { frame: frame.index, stride };
    const weight = `${weightPrefix}center`;
    const [result, weights] = await Promise.all([
      this.#cache.load(job, "result", { ...query, fields: field }),
      this.#cache.load(job, "weights", { ...query, fields: weight }),
    ]);
    const [[values], [central]] = [result.fields.values(), weights.fields.values()];
    const { columns, rows } = result;
    const extremes = extent([values]);
    const range = drawable(this.#scale.include(extremes, field, holdScale));
    const title = `Central weight${weightPrefix && ` of ${weightPrefix.slice(0, -1)}`}`;
    this.#maps[0].draw({
      title: fieldTitle(job.spec, field),
      values,
      columns,
      rows,
      range,
      extremes,
    });
    this.#maps[1].draw({
      title,
      values: central,
      columns,
      rows,
      range: [0, 1],
      marks: WEIGHT_MARKS,
    });
    const sameCells = this.#centres[0]?.length === columns;
    this.#centres = [0, 1].map((direction) => centres(job.spec.grid, direction, stride));
    this.#point(sameCells ? this.#cell : null);
  }

  /** @param {Cell | null} cell */
  #point(cell) {
    const [x, y] = this.#centres;
    if (!x) return;
    this.#cell = cell;
    const place = cell ? `(${format.number(x[cell.column])}, ${format.number(y[cell.row])})` : "";
    for (const map of this.#maps) map.point(cell, place);
  }
}
