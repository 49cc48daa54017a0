// A 2D frame: the field beside the central weight.
import { fieldTitle } from "../../api/catalogue.js";
import { centres } from "../../api/frames.js";
import { h } from "../../lib/dom.js";
import * as format from "../../lib/format.js";
import { ColourMap } from "../../plot/colour-map.js";
import { groundOf, uncovered } from "../../plot/ground.js";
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
  async draw(scene) {
    const { job, frame, field, weightPrefix, stride, holdScale, logarithmic, showWeights } = scene;
    const query = { frame: frame.index, stride };
    const weight = `${weightPrefix}center`;
    const [ground, result, weights] = await Promise.all([
      this.#ground(scene),
      this.#cache.load(job, "result", { ...query, fields: field }),
      showWeights ? this.#cache.load(job, "weights", { ...query, fields: weight }) : null,
    ]);
    const values = uncovered([...result.fields.values()][0], ground);
    const { columns, rows } = result;
    const common = { columns, rows, ground, failure: job.error?.position };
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

  /** @param {import("./solution.js").Scene} scene */
  async #ground({ job, frame, field, firstVariable, stride }) {
    const showsLand = job.spec.equation.bottom !== undefined && field !== "bottom";
    if (!showsLand && job.spec.grid.solid === undefined) return undefined;
    const load = async (/** @type {string} */ fields, /** @type {number} */ index) => {
      const arrays = await this.#cache.load(job, "result", { frame: index, stride, fields });
      return [...arrays.fields.values()][0];
    };
    return groundOf(
      await load(firstVariable, frame.index),
      showsLand ? await load("bottom", 0) : undefined,
    );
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
