// Reads the daemon's .npy files: little-endian doubles, one field after another.

/** @typedef {{columns: number, rows: number, fields: Map<string, Float64Array>}} Arrays */

/**
 * @param {ArrayBuffer} buffer
 * @param {string[]} names of the fields
 * @returns {Arrays}
 */
function parseNpy(buffer, names) {
  const start = 10 + new DataView(buffer).getUint16(8, true);
  const header = new TextDecoder().decode(buffer.slice(1, start));
  const shape = /^NUMPY.*'<f8'.*'shape': *\((\d+), *(\d+)(?:, *(\d+))?/s.exec(header);
  if (!shape) throw new Error("The daemon's answer is not a .npy file of doubles.");
  const [rows, columns] = shape[3] ? [Number(shape[2]), Number(shape[3])] : [1, Number(shape[2])];
  const size = rows * columns;
  const field = (/** @type {number} */ index) =>
    new Float64Array(buffer, start + 8 * size * index, size);
  return { columns, rows, fields: new Map(names.map((name, index) => [name, field(index)])) };
}

/** @param {Response} response */
export async function readArrays(response) {
  const names = response.headers.get("X-Cweno-Fields")?.split(",") ?? [];
  return parseNpy(await response.arrayBuffer(), names);
}
