// A grid's directions, its cells' centres, and the planes that cut it in 3D.

/** @typedef {import("../api/types.js").Spec["grid"]} Grid */
/** @typedef {{direction: number, cell: number}} Slice one plane of a 3D grid's cells */

export const AXES = /** @type {const} */ (["x", "y", "z"]);

/**
 * @param {Grid} grid
 * @param {number} direction 0 for x, 1 for y, 2 for z
 */
export function span(grid, direction) {
  return /** @type {import("../plot/scale.js").Range} */ (grid[AXES[direction]]);
}

/**
 * @param {Grid} grid
 * @param {number} direction
 * @param {number} cell
 */
export function centre(grid, direction, cell) {
  const [low, high] = span(grid, direction);
  return low + ((cell + 0.5) * (high - low)) / grid.cells[direction];
}

/**
 * The centres of the cells that a stride picks.
 * @param {Grid} grid
 * @param {number} direction
 * @param {number} stride
 */
export function centres(grid, direction, stride) {
  const length = Math.ceil(grid.cells[direction] / stride);
  return Float64Array.from({ length }, (_, i) => centre(grid, direction, i * stride));
}

/**
 * The nearest plane. As for the daemon, a face belongs to the cell above it.
 * @param {Grid} grid
 * @param {number} direction
 * @param {number} position
 * @returns {Slice}
 */
export function sliceAt(grid, direction, position) {
  const [[low, high], cells] = [span(grid, direction), grid.cells[direction]];
  const cell = Math.floor(((position - low) / (high - low)) * cells + 1e-9);
  return { direction, cell: Math.max(0, Math.min(cells - 1, cell)) };
}

/**
 * The value of the option `slice`, such as "z:0.5".
 * @param {Grid} grid
 * @param {Slice} [slice]
 */
export function sliceOption(grid, slice) {
  if (!slice) return undefined;
  const position = centre(grid, slice.direction, slice.cell);
  return `${AXES[slice.direction]}:${Number(position.toPrecision(15))}`;
}

/**
 * @param {string | null} option
 * @returns {{direction: number, position: number} | undefined}
 */
export function parseSlice(option) {
  const [, axis, text] = /^([xyz]):(.+)$/.exec(option ?? "") ?? [];
  const position = Number(text);
  return Number.isFinite(position) ? { direction: "xyz".indexOf(axis), position } : undefined;
}

/**
 * The directions that run across and up a map.
 * @param {Slice} [slice]
 */
export function mapDirections(slice) {
  return [0, 1, 2].filter((direction) => direction !== (slice?.direction ?? 2));
}
