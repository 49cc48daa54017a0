// A 2D frame, or a slice of a 3D one: the field beside the central weight.
import { fieldTitle } from "../../api/catalogue.js";
import { fill, h } from "../../lib/dom.js";
import * as format from "../../lib/format.js";
import {
  AXES,
  centre,
  centres,
  mapDirections,
  sliceAt,
  sliceOption,
  span,
} from "../../lib/grid.js";
import { ColourMap } from "../../plot/colour-map.js";
import { groundOf, uncovered } from "../../plot/ground.js";
import { colouring, weightPalette, weightPaletteAbout } from "../../plot/palette.js";
import { extent, HeldRange, positiveExtent, WEIGHT_MARKS } from "../../plot/scale.js";

/** @import { Slice } from "../../lib/grid.js" */
/** @import { Cell } from "../../plot/colour-map.js" */
/** @import { Scene } from "./solution.js" */

const GUIDE =
  "The central weight is ½ where the solution is smooth. It falls toward 0 at a jump, where the " +
  "scheme switches to one-sided stencils.";
const GUIDE_3D =
  "Each direction has a central weight, and this is the least of the three. It is ⅞ where the " +
  "solution is smooth, and falls toward 0 at a jump, where the method takes one-sided stencils.";
const PALETTE_3D = weightPaletteAbout(7 / 8);

/**
 * The paper has no weights for 3D, so there the semi-discrete method's own are shown.
 * @param {Scene} scene
 */
function centralWeight({ slice, weightPrefix }) {
  if (slice) {
    const fields = AXES.map((axis) => `${axis}.center`).join();
    return { fields, title: "Least central weight", palette: PALETTE_3D };
  }
  const title = `Central weight${weightPrefix && ` of ${weightPrefix.slice(0, -1)}`}`;
  return { fields: `${weightPrefix}center`, title, palette: weightPalette };
}

/** @param {import("../../api/npy.js").Arrays} arrays */
function least({ fields }) {
  return [...fields.values()].reduce((a, b) => a.map((value, cell) => Math.min(value, b[cell])));
}

/**
 * Where on the map the run failed, unless that is in another plane.
 * @param {Scene} scene
 */
function failureOnMap({ job, slice }) {
  const position = job.error?.position;
  if (!position || !slice) return position;
  const { cell } = sliceAt(job.spec.grid, slice.direction, position[slice.direction]);
  return cell === slice.cell ? position.toSpliced(slice.direction, 1) : undefined;
}

export class MapsFigure {
  tools = null;
  #pair = h("div", { class: "maps" });
  #scale = new HeldRange();
  /** @type {Float64Array[]} */
  #centres = [];
  /** @type {Cell | null} */
  #cell = null;
  /** @type {Slice | undefined} */
  #slice;
  /** @type {ColourMap[]} */
  #maps = [];
  #mapsLife = new AbortController();
  #grid;
  #cache;
  #signal;

  /**
   * @param {import("../../api/types.js").Job} job
   * @param {import("./solution.js").Stage} stage
   */
  constructor({ spec: { grid } }, { cache, visit: { signal } }) {
    this.#grid = grid;
    this.#cache = cache;
    this.#signal = signal;
    if (!grid.z) this.#layOut(mapDirections());
    const guide = h("p", { class: "guide weights" }, grid.z ? GUIDE_3D : GUIDE);
    this.element = h("div", {}, this.#pair, guide);
  }

  /** @param {Scene} scene */
  async draw(scene) {
    const { job, frame, field, stride, slice, holdScale, logarithmic, showWeights } = scene;
    const query = { frame: frame.index, stride, slice: sliceOption(this.#grid, slice) };
    const { fields, ...weightLooks } = centralWeight(scene);
    const [ground, result, weights] = await Promise.all([
      this.#ground(scene, query),
      this.#cache.load(job, "result", { ...query, fields: field }),
      showWeights ? this.#cache.load(job, "weights", { ...query, fields }) : null,
    ]);
    const directions = mapDirections(slice);
    if (slice?.direction !== this.#slice?.direction) this.#layOut(directions);
    this.#slice = slice;
    const values = uncovered([...result.fields.values()][0], ground);
    const { columns, rows } = result;
    const common = { columns, rows, ground, failure: failureOnMap(scene) };
    const extremes = extent([values]);
    const seen = logarithmic ? positiveExtent([values]) : extremes;
    this.#maps[0].draw({
      ...common,
      title: fieldTitle(job.spec, field),
      values,
      extremes,
      ...colouring(this.#scale.include(seen, `${field} ${logarithmic}`, holdScale), logarithmic),
    });
    if (weights) {
      const scale = { range: /** @type {[number, number]} */ ([0, 1]), marks: WEIGHT_MARKS };
      this.#maps[1].draw({ ...common, ...weightLooks, ...scale, values: least(weights) });
    }
    const sameCells = this.#centres[0]?.length === columns;
    this.#centres = directions.map((direction) => centres(this.#grid, direction, stride));
    this.#point(sameCells ? this.#cell : null);
  }

  /** @param {number[]} directions across and up */
  #layOut(directions) {
    this.#mapsLife.abort();
    this.#mapsLife = new AbortController();
    const signal = AbortSignal.any([this.#signal, this.#mapsLife.signal]);
    const [x, y] = directions.map((direction) => span(this.#grid, direction));
    const names = directions.map((direction) => AXES[direction]);
    const pointed = (/** @type {Cell | null} */ cell) => this.#point(cell);
    this.#maps = [0, 1].map(() => new ColourMap({ x, y, names, pointed, signal }));
    this.#maps[1].element.classList.add("weights");
    this.#pair.classList.toggle("stacked", x[1] - x[0] > 2.5 * (y[1] - y[0]));
    this.#cell = null;
    fill(this.#pair, ...this.#maps.map((map) => map.element));
  }

  /**
   * @param {Scene} scene
   * @param {{frame: number, stride: number, slice?: string}} query
   */
  async #ground({ job, field, firstVariable }, query) {
    const showsLand = job.spec.equation.bottom !== undefined && field !== "bottom";
    if (!showsLand && job.spec.grid.solid === undefined) return undefined;
    const load = async (/** @type {string} */ fields, /** @type {number} */ frame) => {
      const arrays = await this.#cache.load(job, "result", { ...query, frame, fields });
      return [...arrays.fields.values()][0];
    };
    return groundOf(
      await load(firstVariable, query.frame),
      showsLand ? await load("bottom", 0) : undefined,
    );
  }

  /** @param {Cell | null} cell */
  #point(cell) {
    const [[across, up], slice] = [this.#centres, this.#slice];
    if (!across) return;
    this.#cell = cell;
    const place = cell ? [across[cell.column], up[cell.row]] : [];
    if (slice) place.splice(slice.direction, 0, centre(this.#grid, slice.direction, slice.cell));
    for (const map of this.#maps) map.point(cell, format.position(place));
  }
}
