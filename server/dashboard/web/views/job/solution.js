// The solution beside its weights, with the controls that all dimensions share.
import { isActive } from "../../api/client.js";
import { FrameCache, screenStride } from "../../api/frames.js";
import { isAbort, oneAtATime } from "../../lib/async.js";
import { fill, h } from "../../lib/dom.js";
import { sliceOption } from "../../lib/grid.js";
import { rememberInUrl } from "../../lib/router.js";
import { recall, store } from "../../lib/storage.js";
import { checkbox, segmented } from "../../ui/controls.js";
import { explain, notice } from "../../ui/notices.js";
import { LinesFigure } from "./lines.js";
import { MapsFigure } from "./maps.js";
import { Slicer } from "./slicer.js";
import { Timeline } from "./timeline.js";

/** @import { Frame, Job } from "../../api/types.js" */

/**
 * What a figure is asked to draw.
 * @typedef {object} Scene
 * @property {Job} job
 * @property {Frame} frame
 * @property {string} field
 * @property {string} firstVariable
 * @property {string} weightPrefix "rho." where each variable has weights of its own, else ""
 * @property {number} stride
 * @property {import("../../lib/grid.js").Slice} [slice] in 3D
 * @property {boolean} holdScale
 * @property {boolean} logarithmic
 * @property {boolean} showWeights
 */

/**
 * @typedef {object} Stage
 * @property {FrameCache} cache
 * @property {import("../../lib/router.js").Visit} visit
 * @property {() => Promise<void>} redraw
 */

/** A browser cannot draw every cell of a grid that needs a longer stride than this. */
const LONGEST_OPTIONAL_STRIDE = 8;
const OTHER_METHOD =
  "This job ran the semi-discrete method. These are the weights that the paper's scheme would " +
  "give its state.";

export class SolutionCard {
  #stage = h("div", { class: "stage" });
  #message = h("div");
  #looks;
  #job;
  #conserved;
  #field;
  #stride;
  #figure;
  #timeline;
  #slicer;
  #drawn;
  #shown = "";

  /**
   * @param {Job} job
   * @param {import("../../api/catalogue.js").FieldNames} names
   * @param {import("../../lib/router.js").Visit} visit
   * @param {(job: Job, frame: Frame, plot: {fields: string, scale?: string, slice?: string}) => void} drawn
   */
  constructor(job, names, visit, drawn) {
    const { query, signal } = visit;
    this.#job = job;
    this.#conserved = names.conserved;
    this.#drawn = drawn;
    this.#looks = {
      holdScale: false,
      logarithmic: query.get("scale") === "log",
      showWeights: recall("localStorage", "weights") !== "hidden",
    };
    const isProfile = !job.spec.grid.y && job.spec.equation.bottom !== undefined;
    const usual = isProfile ? "surface" : names.all[0];
    this.#field = names.all.find((name) => name === query.get("field")) ?? usual;
    this.#stride = screenStride(job.spec.grid);
    const stage = { cache: new FrameCache(signal), visit, redraw: () => this.#draw(true) };
    this.#figure = job.spec.grid.y ? new MapsFigure(job, stage) : new LinesFigure(job, stage);
    const frame = /^\d+$/.test(query.get("frame") ?? "") ? Number(query.get("frame")) : null;
    this.#timeline = new Timeline(frame, {
      signal,
      draw: () => this.#draw(),
      settled: () => rememberInUrl({ frame: this.#timeline.chosen }),
    });

    if (job.spec.grid.z) this.#slicer = new Slicer(job, query.get("slice"), () => this.#draw());
    else if (job.spec.scheme.method === "semi_discrete")
      this.#figure.element.append(h("p", { class: "guide weights" }, OTHER_METHOD));
    const sliders = h("div", { class: "sliders" }, this.#timeline.element, this.#slicer?.element);
    const parts = [this.#toolbar(names.all), this.#message, this.#stage, sliders];
    this.element = h("section", { class: "card solution", "aria-label": "Solution" }, parts);
    this.#timeline.setFrames(job.frames);
    const calm = matchMedia("(prefers-reduced-motion: reduce)").matches;
    if (query.has("play")) rememberInUrl({ play: null });
    if (query.has("play") && !calm && !isActive(job) && job.frames.length > 2)
      this.#timeline.play();
  }

  /** @param {Job} job */
  update(job) {
    this.#job = job;
    this.#timeline.setFrames(job.frames);
    this.element.hidden = !job.frames.length && !isActive(job);
    return this.#draw();
  }

  /** @param {string[]} fields */
  #toolbar(fields) {
    const picker = segmented(
      "Field",
      fields.map((name) => [name, name]),
      this.#field,
      (field) => {
        this.#field = field;
        rememberInUrl({ field });
        this.#draw();
      },
    );
    /** @type {(look: "holdScale" | "logarithmic" | "showWeights", label: string, title: string) => HTMLElement} */
    const toggle = (look, label, title) => {
      const changed = (/** @type {boolean} */ checked) => {
        this.#looks[look] = checked;
        rememberInUrl({ scale: this.#looks.logarithmic ? "log" : null });
        store("localStorage", "weights", this.#looks.showWeights ? null : "hidden");
        this.#draw();
      };
      return checkbox(label, changed, { title, checked: this.#looks[look] });
    };
    const tools = [
      this.#figure.tools,
      this.#detailControl(),
      toggle("logarithmic", "Log scale", "Values that are not above 0 are left out"),
      toggle("holdScale", "Hold scale", "The scale only grows, so that frames can be compared"),
      toggle("showWeights", "Weights", "Show the weights of the reconstruction"),
    ];
    return h("header", {}, fields.length > 1 && picker, h("div", { class: "actions" }, ...tools));
  }

  #detailControl() {
    const thinned = this.#stride;
    if (thinned === 1) return null;
    const note = `1 cell in ${thinned}${this.#job.spec.grid.y ? " each way" : ""}`;
    if (thinned > LONGEST_OPTIONAL_STRIDE) return h("small", {}, `Showing ${note}`);
    return checkbox(`Every cell, not ${note}`, (every) => {
      this.#stride = every ? 1 : thinned;
      this.#draw();
    });
  }

  /** @param {boolean} [anew] even if the scene is the same */
  #draw(anew = false) {
    if (anew) this.#shown = "";
    return this.#drawLatest();
  }

  #drawLatest = oneAtATime(async () => {
    const [job, frame, field] = [this.#job, this.#timeline.frame, this.#field];
    if (!frame) {
      const waiting = job.status === "queued" ? "Waiting in the queue…" : "Setting up the grid…";
      return fill(this.#stage, h("p", { class: "placeholder" }, waiting));
    }
    const view = {
      frame,
      field,
      stride: this.#stride,
      slice: this.#slicer?.slice,
      ...this.#looks,
      failure: job.error?.position,
    };
    this.#drawn(job, frame, {
      fields: field,
      scale: view.logarithmic ? "log" : undefined,
      slice: sliceOption(job.spec.grid, view.slice),
    });
    if (this.#shown === JSON.stringify(view)) return undefined;
    this.#shown = JSON.stringify(view);
    if (!this.#figure.element.parentNode) fill(this.#stage, this.#figure.element);
    this.#stage.classList.toggle("without-weights", !view.showWeights);
    this.#stage.ariaBusy = "true";
    try {
      const [firstVariable] = this.#conserved;
      await this.#figure.draw({ ...view, job, firstVariable, weightPrefix: this.#weightPrefix() });
      this.#timeline.announce(frame);
      if (view.slice) this.#slicer?.announce(view.slice);
      this.#stage.hidden = false;
      fill(this.#message);
    } catch (error) {
      if (isAbort(error)) return undefined;
      this.#stage.hidden = true;
      fill(
        this.#message,
        notice("error", `Frame ${frame.index} cannot be shown. ${explain(error)}`),
      );
    }
    this.#stage.ariaBusy = "false";
    return undefined;
  });

  #weightPrefix() {
    const { weights, indicators } = this.#job.spec.scheme;
    if (weights !== "paper" || indicators !== "componentwise" || this.#conserved.length < 2)
      return "";
    return `${this.#conserved.includes(this.#field) ? this.#field : this.#conserved[0]}.`;
  }
}
