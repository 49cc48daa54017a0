// A field as a small picture without axes: a line in 1D, and a colour map in 2D.
import { h } from "../lib/dom.js";
import { theme } from "../lib/theme.js";
import { paintField } from "./colour-map.js";
import { groundOf, uncovered } from "./ground.js";
import { colouring } from "./palette.js";
import { drawable, extent } from "./scale.js";

const LINE_SIZE = { width: 560, height: 240 };

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Float64Array} values
 * @param {Float64Array} [bottom] drawn in front of them
 */
function paintLine(canvas, values, bottom) {
  const { width, height } = Object.assign(canvas, LINE_SIZE);
  const pen = canvas.getContext("2d");
  if (!pen) return;
  const [low, high] = drawable(extent([values, bottom ?? []]), 0.14);
  /** @type {(line: Float64Array, colour: string, opacity: number) => void} */
  const paint = (line, colour, opacity) => {
    pen.beginPath();
    line.forEach((value, i) =>
      pen.lineTo((i * width) / (line.length - 1), ((high - value) * height) / (high - low)),
    );
    pen.strokeStyle = pen.fillStyle = theme.colour(colour);
    Object.assign(pen, { lineWidth: 4, lineJoin: "round", globalAlpha: 1 }).stroke();
    pen.lineTo(width, height);
    pen.lineTo(0, height);
    Object.assign(pen, { globalAlpha: opacity }).fill();
  };
  paint(values, "series-1", 0.12);
  if (bottom) paint(bottom, "land", 1);
}

/**
 * @param {import("../api/npy.js").Arrays} arrays the first field is drawn
 * @param {AbortSignal} signal
 */
export function thumbnail({ columns, rows, fields }, signal) {
  const [[name, first]] = fields;
  const surface = name === "h" ? fields.get("surface") : undefined;
  const bottom = surface && fields.get("bottom");
  const ground = groundOf(first, bottom);
  const values = uncovered(first, ground);
  const kind = rows > 1 ? "plane" : "line";
  const canvas = h("canvas", { class: kind, role: "img", "aria-label": `${name} at the end` });
  const paint = () =>
    rows > 1
      ? paintField(canvas, { values, columns, rows, ground, ...colouring(extent([values]), false) })
      : paintLine(canvas, surface ?? first, bottom);
  theme.addEventListener("change", paint, { signal });
  paint();
  return canvas;
}
