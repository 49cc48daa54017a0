// A text area with colours, line numbers and marked faults. The browser does the editing, in a
// transparent text area; a coloured copy lies exactly beneath it.
import { fill, h } from "../lib/dom.js";
import { tokenise } from "./json-text.js";

/** @typedef {import("./json-text.js").Span & {detail: string}} Mark */

/** Longer text, such as pasted arrays, stays plain so that typing stays quick. */
const MOST_COLOURED = 30000;

/**
 * @param {string} line
 * @param {Mark[]} marks counted from the start of the line
 */
function colouredLine(line, marks) {
  const tokens = tokenise(line);
  const edges = [...tokens, ...marks].flatMap(({ start, end }) => [start, end]);
  const cuts = [...new Set([0, ...edges, line.length])].filter((cut) => cut <= line.length);
  cuts.sort((a, b) => a - b);
  return cuts.slice(1).map((end, index) => {
    const start = cuts[index];
    const covers = (/** @type {import("./json-text.js").Span} */ span) =>
      span.start <= start && end <= span.end;
    const tag = marks.some(covers) ? "mark" : "span";
    return h(tag, { class: tokens.find(covers)?.kind }, line.slice(start, end));
  });
}

/**
 * @param {string} text
 * @param {Mark[]} marks
 */
function mirrorLines(text, marks) {
  if (text.length > MOST_COLOURED) return h("div", {}, `${text}\n`);
  let next = 0;
  return text.split("\n").map((line) => {
    const offset = next;
    next += line.length + 1;
    const own = marks
      .filter(({ start }) => start >= offset && start < next)
      .map((mark) => ({ ...mark, start: mark.start - offset, end: mark.end - offset }));
    const hint = own.length > 0 && h("em", {}, own[0].detail);
    return h(
      "div",
      { class: hint ? "code-line faulty" : "code-line" },
      colouredLine(line, own),
      hint,
    );
  });
}

/**
 * @param {string} label
 * @param {() => void} typed
 */
export function codeArea(label, typed) {
  const plain = { spellcheck: "false", autocapitalize: "off", autocomplete: "off" };
  const input = h("textarea", { "aria-label": label, ...plain });
  const mirror = h("div", { class: "mirror", "aria-hidden": "true" });
  /** @param {Mark[]} marks */
  const mark = (marks) => {
    input.ariaInvalid = `${marks.length > 0}`;
    fill(mirror, mirrorLines(input.value, marks));
  };
  input.addEventListener("input", () => {
    mark([]);
    typed();
  });
  return {
    element: h("div", { class: "code-area" }, h("div", {}, mirror, input)),
    mark,
    get text() {
      return input.value;
    },
    set text(text) {
      input.value = text;
      mark([]);
    },
    /** @param {Mark} fault */
    select({ start, end }) {
      input.focus({ preventScroll: true });
      input.setSelectionRange(start, end);
      const lines = input.value.slice(0, start).split("\n").length;
      mirror.children[lines - 1]?.scrollIntoView({ block: "nearest" });
    },
  };
}
