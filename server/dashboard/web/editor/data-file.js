// Initial data from a table of text, laid out as result.csv is: a header, and a row for each cell.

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
  const [x, y] = [table.get("x"), table.get("y")];
  if (spec.grid?.y ? !x || !y : y)
    throw new Error(y && x ? "It is in 2D, and the problem is not." : "2D data needs x and y.");

  const count = table.get(used[0])?.length ?? 0;
  const turn = x && y ? x.findIndex((at, row) => row > 0 && at <= x[row - 1]) : -1;
  const columns = turn < 0 ? count : turn;
  if (count % columns) throw new Error(`Its ${count} lines do not make rows of ${columns} cells.`);
  const rows = count / columns;
  spec.grid = {
    ...spec.grid,
    ...(x && { x: domainOf("x", x, columns, 1) }),
    ...(y && { y: domainOf("y", y, rows, columns) }),
    cells: y ? [columns, rows] : [columns],
  };
  const shaped = (/** @type {number[]} */ values) =>
    y
      ? Array.from({ length: rows }, (_, j) => values.slice(j * columns, (j + 1) * columns))
      : values;
  const data = Object.fromEntries(used.map((name) => [name, shaped(table.get(name) ?? [])]));
  spec.initial = whole ? data : { ...spec.initial, ...data };
  delete spec.exact;
  return used;
}
