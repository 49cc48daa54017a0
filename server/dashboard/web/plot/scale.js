// Ranges and tick marks, for line charts and colour maps alike.
import * as format from "../lib/format.js";

/** @typedef {[low: number, high: number]} Range */

/** They include the ideal weights. */
export const WEIGHT_MARKS = [0, 0.25, 0.5, 0.75, 1];

/**
 * The extremes of the finite values; [Infinity, -Infinity] if there are none.
 * @param {ArrayLike<number | null>[]} arrays
 * @returns {Range}
 */
export function extent(arrays) {
  let [low, high] = [Infinity, -Infinity];
  for (const values of arrays) {
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (value === null || !Number.isFinite(value)) continue;
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  return [low, high];
}

/**
 * A range that can be drawn. Round-off in a constant is not blown up to fill the plot.
 * @param {Range} range
 * @param {number} [margin] as a share of the span
 * @returns {Range}
 */
export function drawable([low, high], margin = 0) {
  if (!(low <= high)) return [0, 1];
  const size = Math.max(Math.abs(low), Math.abs(high));
  if (size < 1e-290) return [-1, 1];
  const room = high - low > 1e-11 * size ? margin * (high - low) : 0.1 * size;
  return [low - room, high + room];
}

/**
 * Round numbers within the range.
 * @param {Range} range
 * @param {number} most about how many fit
 */
export function ticks([low, high], most) {
  const rough = (high - low) / Math.max(most, 2);
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * ([1, 2, 2.5, 5].find((factor) => factor * decade >= rough * 0.999) ?? 10);
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length }, (_, i) => (first + i) * step);
}

/**
 * Whole decades around positive values.
 * @param {Range} range
 * @returns {{range: Range, marks: number[]}}
 */
export function decades([low, high]) {
  const first = low <= high ? Math.floor(Math.log10(low)) : -3;
  const last = low <= high ? Math.floor(Math.log10(high)) + 1 : 0;
  const marks = Array.from({ length: last - first + 1 }, (_, i) => Number(`1e${first + i}`));
  return { range: [marks[0], marks[marks.length - 1]], marks };
}

/**
 * The extremes of the values above 0.
 * @param {ArrayLike<number | null>[]} arrays
 */
export function positiveExtent(arrays) {
  return extent(arrays.map((values) => Float64Array.from(values, (v) => (v && v > 0 ? v : NaN))));
}

/**
 * @param {Range} range of values above 0
 * @param {number} [margin] as a share of the span
 * @returns {{range: Range, marks: number[], logarithmic: true}}
 */
export function logarithmicAxis([least, most], margin = 0) {
  const [low, high] = drawable(
    least <= most ? [Math.log10(least), Math.log10(most)] : [0, 1],
    margin,
  );
  /** @type {Range} */
  const range = [10 ** low, 10 ** high];
  if (high - low < 1) return { range, marks: ticks(range, 5), logarithmic: true };
  const step = Math.ceil((high - low) / 6);
  const marks = [];
  for (let power = step * Math.floor(low / step); power <= high; power += step)
    marks.push(...(high - low < 2.5 ? [1, 2, 5] : [1]).map((lead) => Number(`${lead}e${power}`)));
  const inside = (/** @type {number} */ mark) =>
    mark >= 0.999 * range[0] && mark <= 1.001 * range[1];
  return { range, marks: marks.filter(inside), logarithmic: true };
}

/** @param {number} value */
export function tickLabel(value) {
  return format.number(value, 13);
}

/**
 * The index of the value nearest to `target`.
 * @param {ArrayLike<number>} rising
 * @param {number} target
 */
export function nearest(rising, target) {
  let [low, high] = [0, rising.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (rising[middle] < target) low = middle;
    else high = middle;
  }
  return target - rising[low] <= rising[high] - target ? low : high;
}

/** A scale that, while held, only ever grows, so that frames can be compared by eye. */
export class HeldRange {
  /** @type {Range} */
  #range = [Infinity, -Infinity];
  #subject = "";

  /**
   * @param {Range} range of the frame on show
   * @param {string} subject a change of it starts afresh
   * @param {boolean} held
   */
  include(range, subject, held) {
    this.#range = held && subject === this.#subject ? extent([this.#range, range]) : range;
    this.#subject = subject;
    return this.#range;
  }
}
