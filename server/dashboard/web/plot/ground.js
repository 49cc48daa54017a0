// What a plot shows in place of a field's values: solids, and dry land.
import { drawable, extent } from "./scale.js";

/**
 * @typedef {object} Ground
 * @property {(cell: number) => "solid" | "dry land" | null} cover
 * @property {(cell: number) => number} pixel the opaque colour of a covered cell, or 0
 */

/** Of the greatest depth. Water that recedes leaves a film. */
const DRY_SHARE = 1e-4;
const SOLID = 0xff6d6052;
const LOWEST_LAND = [0x9c, 0x86, 0x60];
const HIGHEST_LAND = [0xee, 0xe2, 0xc9];

/** @param {number} height from 0 to 1 */
function landPixel(height) {
  const [red, green, blue] = LOWEST_LAND.map((low, i) => low + height * (HIGHEST_LAND[i] - low));
  return (0xff000000 | (blue << 16) | (green << 8) | red) >>> 0;
}

/**
 * @param {ArrayLike<number>} first conserved variable, which is NaN in solids alone
 * @param {ArrayLike<number>} [bottom] if that variable is a depth, and land is to be shown
 * @returns {Ground}
 */
export function groundOf(first, bottom) {
  const dry = bottom ? DRY_SHARE * Math.max(0, extent([first])[1]) : -Infinity;
  const [low, high] = drawable(extent([bottom ?? []]));
  return {
    cover: (cell) => (Number.isNaN(first[cell]) ? "solid" : first[cell] <= dry ? "dry land" : null),
    pixel(cell) {
      if (Number.isNaN(first[cell])) return SOLID;
      return bottom && first[cell] <= dry ? landPixel((bottom[cell] - low) / (high - low)) : 0;
    },
  };
}

/**
 * A field with gaps where it is covered.
 * @param {Float64Array} values
 * @param {Ground} [ground]
 */
export function uncovered(values, ground) {
  return ground ? values.map((value, cell) => (ground.cover(cell) ? NaN : value)) : values;
}
