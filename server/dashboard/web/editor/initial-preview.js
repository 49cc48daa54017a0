// The law as typeset mathematics, over a picture of the initial state. Both follow the editor.
import { fieldTitle } from "../api/catalogue.js";
import { ApiError } from "../api/client.js";
import { loadInitialPreview } from "../api/previews.js";
import { oneAtATime } from "../lib/async.js";
import { fill, h, refiller } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { centres } from "../lib/grid.js";
import { ColourMap } from "../plot/colour-map.js";
import { LineChart } from "../plot/line-chart.js";
import { colouring } from "../plot/palette.js";
import { drawable, extent } from "../plot/scale.js";
import { card, segmented } from "../ui/controls.js";
import { equationDisplay } from "../ui/equation.js";
import { explain, notice, toastFailure } from "../ui/notices.js";

/** @import { Spec } from "../api/types.js" */
/** @import { Range } from "../plot/scale.js" */
/** @typedef {{spec: Spec} & Awaited<ReturnType<typeof loadInitialPreview>>} State */

/**
 * @param {State} state
 * @param {string} field
 * @param {AbortSignal} signal
 */
function figure({ spec, arrays: { columns, rows, fields }, cut }, field, signal) {
  const grid = { ...spec.grid, cells: [columns, rows] };
  const [x, y] = /** @type {Range[]} */ ([grid.x, grid.y]);
  const values = fields.get(field) ?? new Float64Array();
  const plane = cut ? `, z = ${format.number(cut.position)}` : "";
  const [title, extremes] = [`${fieldTitle(spec, field)} at t = 0${plane}`, extent([values])];
  const along = centres(grid, 0, 1);
  if (!y) {
    const chart = new LineChart({ size: "short", signal });
    const series = [{ label: field, x: along, y: values, colour: "series-1" }];
    const axes = { x: { range: x, title: "x" }, y: { range: drawable(extremes, 0.08) } };
    return { element: chart.element, draw: () => chart.draw({ title, series, ...axes }) };
  }
  const up = centres(grid, 1, 1);
  /** @param {import("../plot/colour-map.js").Cell | null} cell */
  const pointed = (cell) =>
    map.point(cell, cell ? format.position([along[cell.column], up[cell.row]]) : "");
  const map = new ColourMap({ x, y, pointed, signal });
  const draw = () => {
    map.draw({ title, values, columns, rows, extremes, ...colouring(extremes, false) });
    pointed(null);
  };
  return { element: map.element, draw };
}

/**
 * @param {import("./spec-editor.js").SpecEditor} editor
 * @param {AbortSignal} signal
 */
export function initialPreview(editor, signal) {
  const [law, picker, picture] = [h("div"), h("div"), h("div")];
  const [showLaw, showPicker] = [law, picker].map(refiller);
  const element = card("Preview", picker, law, picture);
  element.classList.add("preview");
  let [field, shown, figureLife] = ["", "", new AbortController()];
  /** @type {State | null} */
  let state = null;

  const draw = () => {
    if (!state) return;
    const names = [...state.arrays.fields.keys()];
    if (!names.includes(field)) field = names[0];
    const choose = (/** @type {string} */ name) => {
      field = name;
      draw();
    };
    const choices = names.map((name) => /** @type {[string, string]} */ ([name, name]));
    showPicker(names, () => names.length > 1 && segmented("Field", choices, field, choose));
    figureLife.abort();
    figureLife = new AbortController();
    const life = AbortSignal.any([signal, figureLife.signal]);
    const next = figure(state, field, life);
    fill(picture, next.element);
    next.draw();
  };

  const refresh = oneAtATime(async () => {
    const spec = editor.faults.length ? null : editor.validation?.spec;
    element.classList.toggle("outdated", !spec);
    element.hidden = !editor.validation;
    if (!spec) return;
    const { parameters, data, equation, grid, initial } = spec;
    showLaw([parameters, equation, grid.cells.length, grid.geometry], () => equationDisplay(spec));
    const subject = JSON.stringify([parameters, data, equation, grid, initial]);
    if (subject === shown) return;
    try {
      state = { spec, ...(await loadInitialPreview(JSON.stringify(spec), signal)) };
      shown = subject;
      draw();
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      [state, shown] = [null, ""];
      fill(picture, notice("note", `There is no preview. ${explain(error)}`));
    }
  });
  const follow = () => refresh().catch(toastFailure);
  editor.addEventListener("checked", follow);
  follow();
  return element;
}
