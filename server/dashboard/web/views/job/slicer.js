// The choice of the plane of a 3D grid that is on show: an axis, and a slider along it.
import { fill, h } from "../../lib/dom.js";
import * as format from "../../lib/format.js";
import { AXES, centre, parseSlice, sliceAt, sliceOption } from "../../lib/grid.js";
import { rememberInUrl } from "../../lib/router.js";
import { segmented } from "../../ui/controls.js";

/** @import { Job } from "../../api/types.js" */
/** @import { Slice } from "../../lib/grid.js" */

export class Slicer {
  #slider = h("input", { type: "range", min: 0, "aria-label": "Position of the slice" });
  #label = h("output", { "aria-live": "off" });
  #grid;
  #direction;
  /** Each axis keeps its own place. */
  #cells;

  /**
   * It starts where the URL says, or else where the run failed, or else in the middle.
   * @param {Job} job
   * @param {string | null} wanted such as "z:0.5"
   * @param {() => unknown} changed
   */
  constructor({ spec: { grid }, error }, wanted, changed) {
    this.#grid = grid;
    const asked = parseSlice(wanted);
    this.#direction = asked?.direction ?? 2;
    this.#cells = grid.cells.map((cells, direction) => {
      const position =
        asked?.direction === direction ? asked.position : error?.position?.[direction];
      return position === undefined
        ? Math.floor(cells / 2)
        : sliceAt(grid, direction, position).cell;
    });
    const remember = () => rememberInUrl({ slice: sliceOption(grid, this.slice) });
    const choices = AXES.map((axis) => /** @type {[string, string]} */ ([axis, axis]));
    const picker = segmented("Axis of the slice", choices, AXES[this.#direction], (axis) => {
      this.#direction = AXES.findIndex((one) => one === axis);
      this.#placeSlider();
      remember();
      changed();
    });
    this.#slider.addEventListener("input", () => {
      this.#cells[this.#direction] = this.#slider.valueAsNumber;
      changed();
    });
    this.#slider.addEventListener("change", remember);
    this.element = h("div", { class: "slider-row slicer" }, picker, this.#slider, this.#label);
    this.#placeSlider();
  }

  /** @returns {Slice} */
  get slice() {
    return { direction: this.#direction, cell: this.#cells[this.#direction] };
  }

  /** @param {Slice} slice the one that has been drawn, which may lag behind the slider */
  announce({ direction, cell }) {
    const where = `${AXES[direction]} = ${format.number(centre(this.#grid, direction, cell))}`;
    const which = `plane ${cell} of ${this.#grid.cells[direction] - 1}`;
    fill(this.#label, h("b", {}, where), h("small", {}, which));
    this.#slider.ariaValueText = `${where}, ${which}`;
  }

  #placeSlider() {
    this.#slider.max = `${this.#grid.cells[this.#direction] - 1}`;
    this.#slider.valueAsNumber = this.#cells[this.#direction];
  }
}
