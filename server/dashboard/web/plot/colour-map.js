// A 2D field as an image with y upward, true to the domain's shape, with axes and a colour bar.
import { fill, h } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { theme } from "../lib/theme.js";
import { tickLabel, ticks } from "./scale.js";

/** @import { Range } from "./scale.js" */
/** @typedef {{column: number, row: number}} Cell */

/**
 * @typedef {object} Picture
 * @property {string} title
 * @property {Float64Array} values row after row, from the bottom
 * @property {number} columns
 * @property {number} rows
 * @property {Range} range
 * @property {Range} [extremes] shown while no cell is pointed at
 * @property {number[]} [marks] on the colour bar; round numbers by default
 */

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
 * @param {Picture} picture
 * @param {Uint32Array} palette
 */
function colourise({ values, columns, rows, range: [low, high] }, palette) {
  const pixels = new Uint32Array(values.length);
  const top = palette.length - 1;
  const perUnit = top / (high - low);
  for (let row = 0; row < rows; row++) {
    const [from, to] = [row * columns, (rows - 1 - row) * columns];
    for (let column = 0; column < columns; column++) {
      const level = Math.round((values[from + column] - low) * perUnit);
      pixels[to + column] = Number.isFinite(level) ? palette[clamp(level, top)] : NOT_FINITE;
    }
  }
  return pixels;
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
 */
function markAxis(axis, range, marks) {
  const mark = (/** @type {number} */ value) => {
    const element = h("span", {}, tickLabel(value));
    element.style.setProperty("--at", `${(100 * (value - range[0])) / (range[1] - range[0])}%`);
    return element;
  };
  fill(axis, marks.map(mark));
}

export class ColourMap {
  #title = h("h3");
  #value = h("output", { class: "map-value", "aria-live": "off" });
  #canvas = h("canvas", { role: "img", tabindex: 0 });
  #marker = h("div", { class: "map-marker", hidden: true });
  #bar = h("canvas", { "aria-hidden": "true" });
  #barAxis = h("div", { class: "axis across" });
  /** @type {Picture | null} */
  #picture = null;
  /** @type {Cell | null} */
  #cell = null;
  #palette;

  /**
   * @param {object} settings
   * @param {Range} settings.x
   * @param {Range} settings.y
   * @param {(dark: boolean) => Uint32Array<ArrayBuffer>} settings.palette
   * @param {(cell: Cell | null) => void} settings.pointed by the pointer or the arrow keys
   * @param {AbortSignal} settings.signal
   */
  constructor({ x, y, palette, pointed, signal }) {
    const across = h("div", { class: "axis across", "data-name": "x" });
    const up = h("div", { class: "axis up", "data-name": "y" });
    const area = h("div", { class: "map-area" }, this.#canvas, this.#marker, across, up);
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

    this.#palette = palette(theme.dark);
    const recolour = () => {
      this.#palette = palette(theme.dark);
      if (this.#picture) this.draw(this.#picture);
    };
    theme.addEventListener("change", recolour, { signal });
    this.#listen(pointed);
  }

  /** @param {Picture} picture */
  draw(picture) {
    this.#picture = picture;
    const [low, high] = picture.range.map((value) => format.number(value));
    this.#title.textContent = picture.title;
    this.#canvas.setAttribute("aria-label", `${picture.title}, coloured from ${low} to ${high}`);
    putPixels(this.#canvas, colourise(picture, this.#palette), picture.columns);
    putPixels(this.#bar, this.#palette, this.#palette.length);
    markAxis(this.#barAxis, picture.range, picture.marks ?? ticks(picture.range, 5));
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
    const { values, columns, rows, extremes } = this.#picture;
    if (!cell) return fill(this.#value, extremes?.map((one) => format.number(one, 3)).join(" to "));
    this.#marker.style.left = `${(100 * (cell.column + 0.5)) / columns}%`;
    this.#marker.style.bottom = `${(100 * (cell.row + 0.5)) / rows}%`;
    const value = format.number(values[cell.row * columns + cell.column], 5);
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
