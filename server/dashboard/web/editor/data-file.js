// Initial data from a table of text, laid out as result.csv is: a header, and a row for each cell.
import { AXES } from "../lib/grid.js";

/** Cells may be uneven by this share of their width, for coordinates that were rounded. */
const UNEVENNESS = 0.05;
const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)([ed][-+]?\d+)?$/i;

/**
 * @param {string} text
 * @returns {Map<string, number[]>} by heading
 */
function parseColumns(text) {
  const lines = text.split(/\r\n|\r|\n/).map((line, index) => ({ line, number: index + 1 }));
  const [head, ...rows] = lines.filter(({ line }) => /[^\s,;]/.test(line));
  if (!rows.length) throw new Error("It needs a line of names, and then a line for each cell.");
  const separator = [";", ",", "\t"].find((one) => head.line.includes(one)) ?? /\s+/;
  const split = (/** @type {string} */ line) =>
    line
      .trim()
      .split(separator)
      .map((cell) => cell.trim().replace(/^"(.*)"$/, "$1"));
  // NumPy's savetxt puts # before its header.
  const names = split(head.line.replace(/^\s*#/, ""));
  if (names.some((name) => NUMBER.test(name)))
    throw new Error("Its first line must name the columns, as in x,u.");
  if (new Set(names).size < names.length) throw new Error("Two columns have the same name.");
  const columns = names.map(() => /** @type {number[]} */ ([]));
  for (const { line, number } of rows) {
    const cells = split(line);
    if (cells.length !== names.length)
      throw new Error(`Line ${number} has ${cells.length} values for ${names.length} names.`);
    cells.forEach((cell, index) => {
      const value = Number(cell.replace(/d/i, "e"));
      if (!NUMBER.test(cell) || !Number.isFinite(value))
        throw new Error(`Line ${number} has “${cell}”, where a number such as 0.5 is needed.`);
      columns[index].push(value);
    });
  }
  return new Map(names.map((name, index) => [name, columns[index]]));
}

/**
 * The domain whose cells have these centres.
 * @param {string} axis
 * @param {number[]} coordinates of every row
 * @param {number} cells along the axis
 * @param {number} period rows from one cell to the next
 */
function domainOf(axis, coordinates, cells, period) {
  const first = coordinates[0];
  const width = (coordinates[(cells - 1) * period] - first) / (cells - 1);
  const centre = (/** @type {number} */ row) => first + (Math.floor(row / period) % cells) * width;
  if (
    !(width > 0) ||
    coordinates.some((at, row) => Math.abs(at - centre(row)) > UNEVENNESS * width)
  )
    throw new Error(`Its ${axis} must rise in equal steps, and x must change fastest.`);
  // Round-off would show as 1e-17 for 0.
  const places = Math.max(0, Math.min(100, 12 - Math.ceil(Math.log10(cells * width))));
  return [first - width / 2, first + (cells - 0.5) * width].map((end) => +end.toFixed(places) + 0);
}

/**
 * @param {unknown[]} items
 * @param {number} size
 */
function grouped(items, size) {
  return Array.from({ length: items.length / size }, (_, k) =>
    items.slice(k * size, (k + 1) * size),
  );
}

/**
 * Puts a table's columns into the spec's initial data, and fits the grid to them.
 * @param {any} spec
 * @param {string} text
 * @param {string[]} conserved the variables that replace all others, if the table has each
 * @returns {string[]} the columns that were used
 */
export function applyDataFile(spec, text, conserved) {
  const table = parseColumns(text);
  const whole = conserved.length > 0 && conserved.every((name) => table.has(name));
  const wanted = whole ? conserved : Object.keys(spec.initial ?? {});
  const used = wanted.filter((name) => table.has(name));
  if (!used.length) throw new Error(`It has no column named ${wanted.join(" or ")}.`);
  const axes = AXES.slice(0, spec.grid?.z ? 3 : spec.grid?.y ? 2 : 1);
  // Outside 3D, z may be a variable.
  const extra = AXES.find(
    (axis) => table.has(axis) && !axes.includes(axis) && !wanted.includes(axis),
  );
  if (extra) throw new Error(`It has a column ${extra}, and the problem is in ${axes.length}D.`);
  if (axes.length > 1 && !axes.every((axis) => table.has(axis)))
    throw new Error(`${axes.length}D data needs the columns ${axes.join(", ")}.`);

  const count = table.get(used[0])?.length ?? 0;
  const grid = { ...spec.grid, cells: [] };
  let period = 1;
  for (const axis of axes) {
    const centres = table.get(axis);
    // Each axis but the last starts again, once it has passed all its cells.
    const turn =
      axis === axes.at(-1) || !centres
        ? -1
        : centres.findIndex(
            (at, line) => line > 0 && line % period === 0 && at <= centres[line - period],
          );
    const lines = turn < 0 ? count : turn;
    if (count % lines)
      throw new Error(
        `Its ${count} lines do not make ${period > 1 ? "planes" : "rows"} of ${lines} cells.`,
      );
    grid.cells.push(lines / period);
    if (centres) grid[axis] = domainOf(axis, centres, lines / period, period);
    period = lines;
  }
  spec.grid = grid;
  const shaped = (/** @type {unknown[]} */ values) =>
    grid.cells.slice(0, -1).reduce(grouped, values);
  const data = Object.fromEntries(used.map((name) => [name, shaped(table.get(name) ?? [])]));
  spec.initial = whole ? data : { ...spec.initial, ...data };
  delete spec.exact;
  return used;
}
