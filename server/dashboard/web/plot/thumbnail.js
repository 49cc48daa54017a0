// A field as a small picture without axes: a line in 1D, and a colour map in 2D.
import { h } from "../lib/dom.js";
import { theme } from "../lib/theme.js";
import { paintField } from "./colour-map.js";
import { colouring } from "./palette.js";
import { drawable, extent } from "./scale.js";

const LINE_SIZE = { width: 560, height: 240 };

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Float64Array} values
 */
function paintLine(canvas, values) {
  const { width, height } = Object.assign(canvas, LINE_SIZE);
  const pen = canvas.getContext("2d");
  if (!pen) return;
  const [low, high] = drawable(extent([values]), 0.14);
  values.forEach((value, i) =>
    pen.lineTo((i * width) / (values.length - 1), ((high - value) * height) / (high - low)),
  );
  pen.strokeStyle = pen.fillStyle = theme.colour("series-1");
  Object.assign(pen, { lineWidth: 4, lineJoin: "round" }).stroke();
  pen.lineTo(width, height);
  pen.lineTo(0, height);
  Object.assign(pen, { globalAlpha: 0.12 }).fill();
}

/**
 * @param {import("../api/npy.js").Arrays} arrays the first field is drawn
 * @param {AbortSignal} signal
 */
export function thumbnail({ columns, rows, fields }, signal) {
  const [[name, values]] = fields;
  const kind = rows > 1 ? "plane" : "line";
  const canvas = h("canvas", { class: kind, role: "img", "aria-label": `${name} at the end` });
  const paint = () =>
    rows > 1
      ? paintField(canvas, { values, columns, rows, ...colouring(extent([values]), false) })
      : paintLine(canvas, values);
  theme.addEventListener("change", paint, { signal });
  paint();
  return canvas;
}
