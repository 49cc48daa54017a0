// A 2D field as an image with y upward, true to the domain's shape, with axes and a colour bar.
import { fill, h } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { theme } from "../lib/theme.js";
import { tickLabel, ticks } from "./scale.js";

/** @import { Colouring } from "./palette.js" */
/** @import { Range } from "./scale.js" */
/** @typedef {{column: number, row: number}} Cell */

/**
 * @typedef {object} Field
 * @property {Float64Array} values row after row, from the bottom
 * @property {number} columns
 * @property {number} rows
 * @property {import("./ground.js").Ground} [ground] drawn in place of the cells that it covers
 */

/**
 * @typedef {object} Caption
 * @property {string} title
 * @property {Range} [extremes] shown while no cell is pointed at
 * @property {number[]} [failure] where the run failed
 */
/** @typedef {Field & Colouring & Caption} Picture */

const NOT_FINITE = 0xff808080;
const TICK_SPACING_PX = 80;
/** @type {Record<string, number[]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowDown: [0, -1], ArrowUp: [0, 1] };

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Uint32Array<ArrayBuffer>} pixels
 * @param {number} width
 */
function putPixels(canvas, pixels, width) {
  const image = new ImageData(new Uint8ClampedArray(pixels.buffer), width);
  [canvas.width, canvas.height] = [image.width, image.height];
  canvas.getContext("2d")?.putImageData(image, 0, 0);
}

/**
 * Returns a function that places a value in the range, from 0 to 1.
 * @param {Range} range
 * @param {boolean} [logarithmic]
 */
function placer(range, logarithmic) {
  const measure = logarithmic ? Math.log10 : Number;
  const [low, high] = [measure(range[0]), measure(range[1])];
  return (/** @type {number} */ value) => (measure(value) - low) / (high - low);
}

/**
 * Gives the canvas a pixel for each cell.
 * @param {HTMLCanvasElement} canvas
 * @param {Field & Colouring} field
 */
export function paintField(canvas, field) {
  const { values, columns, rows, ground, palette, range, logarithmic } = field;
  const [colours, place] = [palette(theme.dark), placer(range, logarithmic)];
  const pixels = new Uint32Array(values.length);
  const top = colours.length - 1;
  for (let row = 0; row < rows; row++) {
    const [from, to] = [row * columns, (rows - 1 - row) * columns];
    for (let column = 0; column < columns; column++) {
      const level = Math.round(place(values[from + column]) * top);
      pixels[to + column] =
        ground?.pixel(from + column) ||
        (Number.isFinite(level) ? colours[clamp(level, top)] : NOT_FINITE);
    }
  }
  putPixels(canvas, pixels, columns);
}

/**
 * @param {number} value
 * @param {number} most
 */
function clamp(value, most) {
  return Math.max(0, Math.min(most, value));
}

/**
 * @param {HTMLElement} axis
 * @param {Range} range
 * @param {number[]} marks
 * @param {boolean} [logarithmic]
 */
function markAxis(axis, range, marks, logarithmic) {
  const place = placer(range, logarithmic);
  const mark = (/** @type {number} */ value) => {
    const element = h("span", {}, tickLabel(value));
    element.style.setProperty("--at", `${100 * place(value)}%`);
    return element;
  };
  fill(axis, marks.map(mark));
}

export class ColourMap {
  #title = h("h3");
  #value = h("output", { class: "map-value", "aria-live": "off" });
  #canvas = h("canvas", { role: "img", tabindex: 0 });
  #marker = h("div", { class: "map-marker", hidden: true });
  #failure = h("div", { class: "map-marker failure", title: "The run failed here", hidden: true });
  #bar = h("canvas", { "aria-hidden": "true" });
  #barAxis = h("div", { class: "axis across" });
  /** @type {Picture | null} */
  #picture = null;
  /** @type {Cell | null} */
  #cell = null;
  #domain;

  /**
   * @param {object} settings
   * @param {Range} settings.x
   * @param {Range} settings.y
   * @param {string[]} [settings.names] of those two axes
   * @param {(cell: Cell | null) => void} settings.pointed by the pointer or the arrow keys
   * @param {AbortSignal} settings.signal
   */
  constructor({ x, y, names = ["x", "y"], pointed, signal }) {
    const across = h("div", { class: "axis across", "data-name": names[0] });
    const up = h("div", { class: "axis up", "data-name": names[1] });
    const area = h(
      "div",
      { class: "map-area" },
      this.#canvas,
      this.#failure,
      this.#marker,
      across,
      up,
    );
    const key = h("div", { class: "colour-bar" }, this.#bar, this.#barAxis);
    const caption = h("figcaption", {}, this.#title, this.#value);
    this.element = h("figure", { class: "map" }, caption, area, key);
    this.element.style.setProperty("--aspect", `${(x[1] - x[0]) / (y[1] - y[0])}`);

    const resized = new ResizeObserver(() => {
      markAxis(across, x, ticks(x, area.clientWidth / TICK_SPACING_PX));
      markAxis(up, y, ticks(y, area.clientHeight / TICK_SPACING_PX));
      this.#chooseSmoothing();
    });
    resized.observe(area);
    signal.addEventListener("abort", () => resized.disconnect());

    this.#domain = [x, y];
    theme.addEventListener("change", () => this.#picture && this.draw(this.#picture), { signal });
    this.#listen(pointed);
  }

  /** @param {Picture} picture */
  draw(picture) {
    this.#picture = picture;
    const [low, high] = picture.range.map((value) => format.number(value));
    this.#title.textContent = picture.title;
    this.#canvas.setAttribute("aria-label", `${picture.title}, coloured from ${low} to ${high}`);
    const { palette, range, marks, logarithmic, failure } = picture;
    paintField(this.#canvas, picture);
    putPixels(this.#bar, palette(theme.dark), palette(theme.dark).length);
    markAxis(this.#barAxis, range, marks ?? ticks(range, 5), logarithmic);
    this.#failure.hidden = !failure;
    const [left, bottom] = (failure ?? []).map((at, i) => `${100 * placer(this.#domain[i])(at)}%`);
    if (failure) Object.assign(this.#failure.style, { left, bottom });
    this.#chooseSmoothing();
  }

  /**
   * Marks a cell and shows its value.
   * @param {Cell | null} cell
   * @param {string} place its coordinates
   */
  point(cell, place) {
    this.#cell = cell;
    this.#marker.hidden = !cell;
    if (!this.#picture) return undefined;
    const { values, columns, rows, ground, extremes } = this.#picture;
    if (!cell) return fill(this.#value, extremes?.map((one) => format.number(one, 3)).join(" to "));
    this.#marker.style.left = `${(100 * (cell.column + 0.5)) / columns}%`;
    this.#marker.style.bottom = `${(100 * (cell.row + 0.5)) / rows}%`;
    const index = cell.row * columns + cell.column;
    const value = ground?.cover(index) ?? format.number(values[index], 5);
    return fill(this.#value, h("b", {}, value), ` at ${place}`);
  }

  /** Cells wider than two pixels keep their edges; finer ones are blended, against moiré. */
  #chooseSmoothing() {
    const coarse = this.#canvas.clientWidth > 2 * this.#canvas.width;
    this.#canvas.classList.toggle("coarse", coarse);
  }

  /** @param {(cell: Cell | null) => void} pointed */
  #listen(pointed) {
    const canvas = this.#canvas;
    const point = (/** @type {number} */ column, /** @type {number} */ row) =>
      pointed({
        column: clamp(Math.floor(column), canvas.width - 1),
        row: clamp(Math.floor(row), canvas.height - 1),
      });
    const follow = (/** @type {PointerEvent} */ event) => {
      const box = canvas.getBoundingClientRect();
      this.#value.ariaLive = "off";
      point(
        ((event.clientX - box.left) / box.width) * canvas.width,
        ((box.bottom - event.clientY) / box.height) * canvas.height,
      );
    };
    canvas.addEventListener("pointerdown", follow);
    canvas.addEventListener("pointermove", follow);
    canvas.addEventListener(
      "pointerleave",
      (event) => event.pointerType !== "touch" && pointed(null),
    );
    canvas.addEventListener("blur", () => pointed(null));
    canvas.addEventListener("keydown", (event) => {
      if (!(event.key in ARROWS) || event.altKey) return;
      event.preventDefault();
      this.#value.ariaLive = "polite";
      const [right, upward] = ARROWS[event.key].map((step) => (event.shiftKey ? 10 * step : step));
      if (this.#cell) point(this.#cell.column + right, this.#cell.row + upward);
      else point(canvas.width / 2, canvas.height / 2);
    });
  }
}
