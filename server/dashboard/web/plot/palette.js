// Colour scales. They are paths through the OKLCH colour space along which lightness changes at a
// steady rate, so that equal steps in value look equal, also in grey.
import { drawable, logarithmicAxis } from "./scale.js";

/** @import { Range } from "./scale.js" */
/** @typedef {(dark: boolean) => Uint32Array<ArrayBuffer>} Palette */
/** @typedef {{palette: Palette, range: Range, marks?: number[], logarithmic?: boolean}} Colouring */
/** @typedef {[lightness: number, chroma: number, hue: number]} Stop */

const LEVELS = 256;
/** A field is signed if it reaches this share of its size to both sides of 0: not by an undershoot. */
const LEAST_SIGNED_SHARE = 0.05;

/**
 * @param {Palette} palette
 * @returns {Palette} which samples each theme's colours once
 */
function remembered(palette) {
  /** @type {Uint32Array<ArrayBuffer>[]} */
  const made = [];
  return (dark) => (made[Number(dark)] ??= palette(dark));
}

/**
 * The browser converts the colours. Returns one opaque pixel for each level.
 * @param {Stop[]} stops evenly spaced
 */
function sample(stops) {
  const context = new OffscreenCanvas(LEVELS, 1).getContext("2d", { willReadFrequently: true });
  if (!context) throw new Error("This browser cannot draw on a canvas.");
  for (let level = 0; level < LEVELS; level++) {
    const place = (level / (LEVELS - 1)) * (stops.length - 1);
    const index = Math.min(Math.floor(place), stops.length - 2);
    const [from, to] = [stops[index], stops[index + 1]];
    const mixed = from.map((part, i) => part + (place - index) * (to[i] - part));
    context.fillStyle = `oklch(${mixed.join(" ")})`;
    context.fillRect(level, 0, 1, 1);
  }
  return new Uint32Array(context.getImageData(0, 0, LEVELS, 1).data.buffer);
}

/** From deep violet through teal to yellow. */
const fieldPalette = remembered(() =>
  sample([
    [0.26, 0.11, 305],
    [0.43, 0.11, 262],
    [0.6, 0.095, 200],
    [0.77, 0.16, 150],
    [0.94, 0.17, 103],
  ]),
);

/** The middle, where the central weight has its ideal value, fades into the page. */
export const weightPalette = remembered((dark) => {
  const [end, between, middle] = dark ? [0.88, 0.57, 0.26] : [0.43, 0.7, 0.97];
  const below = sample([
    dark ? [end, 0.11, 80] : [end, 0.15, 30],
    [between, 0.15, 48],
    [middle, 0, 55],
  ]);
  const above = sample([
    [middle, 0, 245],
    [between, 0.11, 250],
    dark ? [end, 0.06, 235] : [end, 0.15, 260],
  ]);
  return Uint32Array.of(...below, ...above);
});

/**
 * The same for a weight from 0 to 1 that has another ideal value.
 * @param {number} ideal
 */
export function weightPaletteAbout(ideal) {
  return remembered((dark) => {
    const even = weightPalette(dark);
    return even.map((_, level) => {
      const gap = level / (even.length - 1) - ideal;
      return even[Math.round(((1 + gap / (gap < 0 ? ideal : 1 - ideal)) / 2) * (even.length - 1))];
    });
  });
}

/** Blue below 0 and orange above. */
const signedPalette = remembered((dark) => weightPalette(dark).toReversed());

/**
 * @param {Range} range of a field; for a logarithmic scale, of its values above 0
 * @param {boolean} logarithmic
 * @returns {Colouring}
 */
export function colouring(range, logarithmic) {
  if (logarithmic) return { palette: fieldPalette, ...logarithmicAxis(range) };
  const size = Math.max(-range[0], range[1]);
  if (Math.min(-range[0], range[1]) > LEAST_SIGNED_SHARE * Math.abs(size))
    return { palette: signedPalette, range: drawable([-size, size]) };
  return { palette: fieldPalette, range: drawable(range) };
}
