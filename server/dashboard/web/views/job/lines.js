// A 1D frame as in the paper's figures: the field and the exact solution, with the weights beneath.
import { fieldTitle } from "../../api/catalogue.js";
import { ApiError } from "../../api/client.js";
import { screenStride } from "../../api/frames.js";
import { fill, h } from "../../lib/dom.js";
import * as format from "../../lib/format.js";
import { centres } from "../../lib/grid.js";
import { groundOf, uncovered } from "../../plot/ground.js";
import { LineChart } from "../../plot/line-chart.js";
import {
  drawable,
  extent,
  HeldRange,
  logarithmicAxis,
  nearest,
  positiveExtent,
  WEIGHT_MARKS,
} from "../../plot/scale.js";
import { SharedAxis } from "../../plot/shared-axis.js";
import { button } from "../../ui/controls.js";
import { overlayName, overlayPicker } from "./overlay.js";

/** @import { Job } from "../../api/types.js" */
/** @import { Series } from "../../plot/chart-config.js" */
/** @import { Scene } from "./solution.js" */
/** @typedef {{values: Series[], weights: Series[], notes: string[]}} Layer */

const GUIDE =
  "Where the solution is smooth, the weights are ¼, ½ and ¼. At a jump the central one falls " +
  "toward 0, and the scheme leans to the smoother side. Drag across a chart to zoom.";
const MOST_DOTS = 200;
const MARGIN = 0.06;
/** The exact solution is drawn through this many points at least, so that its shocks are sharp. */
const EXACT_POINTS = 2000;

/**
 * The part of a series that a range shows.
 * @param {Series} series
 * @param {import("../../plot/scale.js").Range} range
 */
function visible({ x, y }, [low, high]) {
  return Array.from(y).slice(nearest(x, low), nearest(x, high) + 1);
}

/**
 * @param {Job} job
 * @param {import("../../plot/scale.js").Range} y
 * @returns {Series[]}
 */
function failureMark({ error }, y) {
  if (!error?.position) return [];
  const [[at], label] = [error.position, `failed here at t = ${format.number(error.time)}`];
  return [{ label, x: [at, at], y, colour: "bad", style: "place" }];
}

/**
 * Bands as high as the chart. A variable that is conserved is NaN nowhere else.
 * @param {ArrayLike<number>} centre of each cell
 * @param {ArrayLike<number>} conserved
 * @param {import("../../plot/scale.js").Range} y
 * @returns {Series[]}
 */
function solidBands(centre, conserved, [, top]) {
  const half = (centre[1] - centre[0]) / 2;
  const cells = Array.from(conserved, (value) => (Number.isNaN(value) ? top : NaN));
  if (!cells.includes(top)) return [];
  const x = Array.from(centre).flatMap((at) => [at - half, at + half]);
  const y = cells.flatMap((height) => [height, height]);
  return [{ label: "solid", x, y, colour: "solid", style: "solid" }];
}

export class LinesFigure {
  #axis = new SharedAxis();
  #scale = new HeldRange();
  #notes = h("div");
  /** @type {Job | null} */
  #other = null;
  #unzoom = button(null, "Reset zoom", () => this.#axis.zoomTo(null), { hidden: true });
  #charts;
  #cache;

  /**
   * @param {Job} job
   * @param {import("./solution.js").Stage} stage
   */
  constructor(job, { cache, visit, redraw }) {
    const common = { signal: visit.signal, axis: this.#axis };
    this.#cache = cache;
    this.#charts = [
      new LineChart({ ...common, size: "tall", axisName: "x" }),
      new LineChart({ ...common, size: "short" }),
    ];
    this.#charts[1].element.classList.add("weights");
    this.#axis.addEventListener("zoom", redraw);
    const picker = overlayPicker(job, visit, (other) => {
      this.#other = other;
      redraw();
    });
    this.tools = [this.#unzoom, picker];
    const charts = this.#charts.map((chart) => chart.element);
    this.element = h("div", {}, charts, this.#notes, h("p", { class: "guide weights" }, GUIDE));
  }

  /** @param {Scene} scene */
  async draw(scene) {
    const other = this.#other;
    const layers = await Promise.all([
      this.#exact(scene),
      this.#computed(scene, other ? overlayName(scene.job) : "computed"),
      ...(other ? [this.#overlay(scene, other)] : []),
    ]);
    const axis = this.#axis;
    axis.whole = extent([scene.job.spec.grid.x, other?.spec.grid.x ?? []]);
    axis.stops = centres(scene.job.spec.grid, 0, scene.stride);
    const x = { range: axis.range };

    const series = layers.flatMap(({ values }) => values);
    const seen = series.map((one) => visible(one, x.range));
    series.forEach(
      (one, index) => (one.style ??= seen[index].length <= MOST_DOTS ? "cells" : "bold"),
    );
    const { field, logarithmic, holdScale } = scene;
    const extremes = logarithmic ? positiveExtent(seen) : extent(seen);
    const range = this.#scale.include(extremes, `${field} ${x.range} ${logarithmic}`, holdScale);
    const y = logarithmic ? logarithmicAxis(range, MARGIN) : { range: drawable(range, MARGIN) };
    const own = await this.#load(scene.job, scene.frame.index, scene.stride);
    const solids = solidBands(own.x, own.values.get(scene.firstVariable) ?? [], y.range);
    this.#charts[0].draw({
      title: fieldTitle(scene.job.spec, scene.field),
      series: [...series, ...solids, ...failureMark(scene.job, y.range)],
      x: scene.showWeights ? x : { ...x, title: "x" },
      y,
    });
    if (scene.showWeights)
      this.#charts[1].draw({
        title: `Weights${scene.weightPrefix && ` of ${scene.weightPrefix.slice(0, -1)}`}`,
        series: layers.flatMap(({ weights }) => weights),
        x: { ...x, title: "x" },
        y: { range: [-0.04, 1.04], marks: WEIGHT_MARKS },
      });
    this.#unzoom.hidden = !axis.zoom;
    fill(
      this.#notes,
      layers.flatMap(({ notes }) => notes.map((note) => h("p", { class: "guide warning" }, note))),
    );
  }

  /**
   * @param {Scene} scene
   * @param {string} label
   * @returns {Promise<Layer>}
   */
  async #computed({ job, frame, field, weightPrefix, stride }, label) {
    const { x, values, weights } = await this.#load(job, frame.index, stride);
    /** @type {(name: string, colour: string, style: Series["style"]) => Series} */
    const weight = (name, colour, style) => ({
      label: name,
      x,
      y: weights.get(weightPrefix + name) ?? [],
      colour,
      style,
    });
    const sides = this.#other
      ? []
      : [weight("left", "series-3", "thin"), weight("right", "series-4", "thin")];
    const central = weight("center", this.#other ? "series-1" : "series-2", "line");
    const y = values.get(field) ?? new Float64Array();
    const isSurface = field === "surface" && job.spec.equation.bottom !== undefined;
    const bottom = isSurface ? values.get("bottom") : undefined;
    const ground = bottom && groundOf(values.get("h") ?? [], bottom);
    /** @type {Series[]} */
    const land = bottom ? [{ label: "bottom", x, y: bottom, colour: "land", style: "ground" }] : [];
    return {
      values: [{ label, x, y: uncovered(y, ground), colour: "series-1" }, ...land],
      weights: [{ ...central, label: "central" }, ...sides],
      notes: [],
    };
  }

  /**
   * @param {Scene} scene
   * @returns {Promise<Layer>}
   */
  async #exact({ job, frame, field, stride }) {
    const { exact, grid, initial } = job.spec;
    /** @type {Layer} */
    const layer = { values: [], weights: [], notes: [] };
    if (!exact) return layer;
    try {
      const formulas = Object.values(initial).every((value) => typeof value !== "object");
      const finer = formulas && grid.cells[0] < EXACT_POINTS;
      const sampled = finer ? { ...grid, cells: [EXACT_POINTS] } : grid;
      const cells = finer ? EXACT_POINTS : undefined;
      const query = { frame: frame.index, stride, values: "exact_points", cells };
      const y = (await this.#cache.load(job, "result", query)).fields.get(field);
      if (y)
        layer.values.push({
          label: "exact",
          x: centres(sampled, 0, stride),
          y,
          colour: "ink",
          style: "thin",
        });
    } catch (error) {
      // Such as characteristics after they have crossed.
      if (!(error instanceof ApiError)) throw error;
      const lapsed = error.problem.status === 400;
      layer.notes.push(lapsed ? "The exact solution does not hold at this time." : error.message);
    }
    return layer;
  }

  /**
   * @param {Scene} scene
   * @param {Job} other
   * @returns {Promise<Layer>}
   */
  async #overlay({ frame, field, weightPrefix }, other) {
    const { index, time } =
      other.frames[
        nearest(
          other.frames.map((one) => one.time),
          frame.time,
        )
      ];
    const { x, values, weights } = await this.#load(other, index, screenStride(other.spec.grid));
    const y = values.get(field);
    const names = [`${weightPrefix}center`, `${field}.center`, ...weights.keys()];
    const central = weights.get(
      names.find((name) => name.endsWith("center") && weights.has(name)) ?? "",
    );
    const when = format.number(time);
    return {
      values: y ? [{ label: overlayName(other), x, y, colour: "series-2" }] : [],
      weights: [{ label: "central, overlaid", x, y: central ?? [], colour: "series-2" }],
      notes: [
        ...(y ? [] : [`The overlaid job has no field “${field}”.`]),
        ...(when === format.number(frame.time)
          ? []
          : [`The overlaid job is shown at its nearest frame, t = ${when}.`]),
      ],
    };
  }

  /**
   * @param {Job} job
   * @param {number} frame
   * @param {number} stride
   */
  async #load(job, frame, stride) {
    const [result, weights] = await Promise.all([
      this.#cache.load(job, "result", { frame, stride }),
      this.#cache.load(job, "weights", { frame, stride }),
    ]);
    return { x: centres(job.spec.grid, 0, stride), values: result.fields, weights: weights.fields };
  }
}
