// JSON as text: its tokens, where a pointer lies in it, and a layout that is pleasant to edit.
// It reads broken text as far as it can, and leaves judging it to the daemon.

/** @typedef {{start: number, end: number}} Span */
/** @typedef {Span & {kind: "key" | "string" | "word" | "mark"}} Token */
/** @typedef {{key?: Span, value: Span}} Member */

const TOKEN = /("(?:[^"\\\n]|\\.)*"?)(?=(\s*:)?)|([{}[\]:,])|[^\s{}[\]:,"]+/g;
const LINE_WIDTH = 76;

/**
 * @param {string} text
 * @returns {Token[]}
 */
export function tokenise(text) {
  return Array.from(text.matchAll(TOKEN), ({ 0: all, 1: string, 2: colon, 3: mark, index }) => {
    const kind = string ? (colon ? "key" : "string") : mark ? "mark" : "word";
    return { kind, start: index, end: index + all.length };
  });
}

/**
 * @param {string} text
 * @returns {any} undefined if it is not JSON
 */
export function parse(text) {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** @param {(string | number)[]} path */
export function pointerTo(path) {
  return path.map((step) => `/${`${step}`.replaceAll("~", "~0").replaceAll("/", "~1")}`).join("");
}

/**
 * Where each member is, by its pointer in lower case. An object or array is its opening bracket.
 * @param {string} text
 */
function members(text) {
  /** @type {Map<string, Member>} */
  const found = new Map();
  /** @type {(string | number)[]} */
  const path = [];
  /** @type {Span | undefined} */
  let key;
  for (const token of tokenise(text)) {
    const source = text.slice(token.start, token.end);
    const step = path.at(-1);
    if (token.kind === "key") {
      key = token;
      path.splice(-1, 1, parse(source) ?? "");
    } else if (source === "}" || source === "]") {
      path.pop();
    } else if (source === ",") {
      if (typeof step === "number") path.splice(-1, 1, step + 1);
    } else if (source !== ":") {
      found.set(pointerTo(path).toLowerCase(), { key, value: token });
      key = undefined;
      if (token.kind === "mark") path.push(source === "[" ? 0 : "");
    }
  }
  return found;
}

/**
 * @param {string} text
 * @param {number} start
 * @returns {Span}
 */
function wordAt(text, start) {
  return { start, end: start + (/^(\w+|.)/u.exec(text.slice(start))?.[0].length ?? 0) };
}

/**
 * Returns a function that finds a fault's place. What is missing is placed at its parent.
 * @param {string} text
 * @returns {(fault: import("../api/types.js").Fault) => Span}
 */
export function faultLocator(text) {
  const found = members(text);
  return ({ pointer, column }) => {
    let wanted = pointer.toLowerCase();
    const exact = found.get(wanted);
    if (exact && column && text[exact.value.start] === '"') {
      const inside = text.slice(exact.value.start + 1, exact.value.end - 1);
      const before = inside.match(/\\u.{4}|\\.|./gu)?.slice(0, column - 1) ?? [];
      return wordAt(text, exact.value.start + 1 + before.join("").length);
    }
    while (wanted && !found.has(wanted)) wanted = wanted.slice(0, wanted.lastIndexOf("/"));
    const { key, value } = found.get(wanted) ?? { value: wordAt(text, 0) };
    return { start: (key ?? value).start, end: value.end };
  };
}

/**
 * The place of a syntax error, or the last thing before it on a line that ends there.
 * @param {string} text
 * @param {number} line from 1
 * @param {number} column in characters, from 1
 */
export function syntaxSpan(text, line, column) {
  const lines = text.split("\n").slice(0, line);
  const head = [...(lines.pop() ?? "")].slice(0, column - 1).join("");
  const start = [...lines, head].join("\n").length;
  const span = wordAt(text, start);
  return span.end > start
    ? span
    : wordAt(text, Math.max(0, text.slice(0, start).trimEnd().length - 1));
}

/**
 * @param {string} text
 * @param {number} offset
 */
export function lineOf(text, offset) {
  return text.slice(0, offset).split("\n").length;
}

/**
 * Puts a value on one line where that fits.
 * @param {unknown} value
 * @param {string} [indent]
 * @param {number} [taken] characters before the value on its line; the top level is always opened
 * @returns {string}
 */
export function pretty(value, indent = "", taken = LINE_WIDTH) {
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const [open, close] = Array.isArray(value) ? "[]" : "{}";
  const inner = `${indent}  `;
  const items = Object.entries(value).map(([name, item]) => {
    const label = Array.isArray(value) ? "" : `${JSON.stringify(name)}: `;
    return label + pretty(item, inner, inner.length + label.length);
  });
  const line = open + items.join(", ") + close;
  const numbers = Array.isArray(value) && value.every((item) => typeof item === "number");
  if (numbers || !items.length || (taken + line.length < LINE_WIDTH && !line.includes("\n")))
    return line;
  return `${open}\n${inner}${items.join(`,\n${inner}`)}\n${indent}${close}`;
}
