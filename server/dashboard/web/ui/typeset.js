// A formula as MathML. Operators stay in the order typed, so that nothing can be regrouped wrongly;
// only powers, subscripts, derivatives and symbols change their looks.

/** @typedef {{tokens: string[], next: number}} Reader */

const TOKEN =
  /(?:\d+\.?\d*|\.\d+)(?:[ed][-+]?\d+)?|[a-z_]\w*|\.[a-z]+\.|\*\*|\.[*/^]|[<>=!~/]=|&&|\|\||\S/giu;
const MODULE = /\b(?:np|numpy|math)\.(?=\w+\(|pi\b)/g;
const POWERS = ["^", "**", ".^"];
const TIMES = ["*", ".*"];
const WORDS = ["and", "or", "not", "if", "else"];
/** Brackets that nest deeper than the daemon allows are left as text. */
const DEEPEST = 256;

const GREEK = new Map(
  (
    "alpha α beta β gamma γ delta δ epsilon ε eps ε zeta ζ eta η theta θ kappa κ lambda λ mu μ " +
    "nu ν xi ξ pi π rho ρ sigma σ tau τ phi φ chi χ psi ψ omega ω Gamma Γ Delta Δ Omega Ω"
  )
    .match(/\S+ \S+/g)
    ?.map((pair) => /** @type {[string, string]} */ (pair.split(" "))),
);
/** @type {Record<string, string>} */
const SIGNS = {
  "-": "−",
  "<=": "≤",
  ">=": "≥",
  "!=": "≠",
  "==": "=",
  "&&": "∧",
  "||": "∨",
  "./": "/",
};

/**
 * @param {string} tag
 * @param {...(Node | string)} children
 */
export function m(tag, ...children) {
  const element = document.createElementNS("http://www.w3.org/1998/Math/MathML", tag);
  element.append(...children);
  return element;
}

/** @param {Element[]} parts */
export function bracketed(parts) {
  const [open, close] = [m("mo", "("), m("mo", ")")];
  for (const bracket of [open, close]) bracket.setAttribute("stretchy", "false");
  return m("mrow", open, ...parts, close);
}

/** @param {string} width */
function space(width) {
  const element = m("mspace");
  element.setAttribute("width", width);
  return element;
}

/** @param {string} token */
function isLongName(token) {
  const stem = /^[a-z]+/i.exec(token)?.[0] ?? "";
  return stem.length > 1 && !GREEK.has(stem);
}

/** @param {string} word a name; what follows an underscore, and final digits, are lowered */
function name(word) {
  const [, stem, marked, digits] = /^([a-z]+)(?:_(\w+)|(\d+))$/i.exec(word) ?? [word, word];
  const symbol = (/** @type {string} */ text) =>
    m(/^\d+$/.test(text) ? "mn" : "mi", GREEK.get(text) ?? text);
  return marked || digits ? m("msub", symbol(stem), symbol(marked ?? digits)) : symbol(stem);
}

/** @param {string} sign ∂ or ∇, which as an operator would be set apart from what it acts on */
function upright(sign) {
  const element = m("mi", sign);
  element.setAttribute("mathvariant", "normal");
  return element;
}

/**
 * @param {string} axis
 * @param {Element[]} parts
 */
export function derivative(axis, parts) {
  const stem = parts[0]?.localName === "msub" ? parts[0].firstChild : parts[0];
  const bare = parts.length === 1 && !isLongName(stem?.textContent ?? "");
  return [m("msub", upright("∂"), m("mi", axis)), bare ? parts[0] : bracketed(parts)];
}

/**
 * @param {string} token a function's name
 * @param {Element[]} parts between its brackets
 */
function call(token, parts) {
  const [comma, axis] = parts.slice(-2).map(({ textContent }) => textContent ?? "");
  if (token === "diff" && comma === ",") return m("mrow", ...derivative(axis, parts.slice(0, -2)));
  return m("mrow", m("mi", token), bracketed(parts));
}

/**
 * @param {Reader} reader
 * @param {number} depth
 * @returns {Element} a value with its power, or an operator
 */
function item(reader, depth) {
  const { tokens } = reader;
  const token = tokens[reader.next++] ?? "";
  if (depth > DEEPEST) return m("mtext", token);
  let base;
  if (token === "(") base = bracketed(sequence(reader, depth + 1));
  else if (token === "∇") return upright(token);
  else if (/^\.?\d/.test(token)) base = m("mn", token);
  else if (WORDS.includes(token)) return m("mtext", `\u00a0${token}\u00a0`);
  else if (!/^[\p{L}_]/u.test(token)) return m("mo", SIGNS[token] ?? token);
  else if (tokens[reader.next] !== "(") base = name(token);
  else {
    reader.next++;
    base = call(token, sequence(reader, depth + 1));
  }
  if (!POWERS.includes(tokens[reader.next])) return base;
  if (token === "diff") base = bracketed([base]);
  const exponent = [];
  do {
    if (!exponent.length) reader.next++;
    exponent.push(item(reader, depth + 1));
  } while (exponent.at(-1)?.localName === "mo" && reader.next < tokens.length);
  return m("msup", base, m("mrow", ...exponent));
}

/**
 * @param {Reader} reader
 * @param {number} depth
 * @returns {Element[]} up to the closing bracket
 */
function sequence(reader, depth) {
  const { tokens } = reader;
  const parts = [];
  let divided = false;
  while (reader.next < tokens.length && tokens[reader.next] !== ")") {
    const [token, after] = tokens.slice(reader.next, reader.next + 2);
    if (TIMES.includes(token)) {
      // Without its dot, a/b*c would read as a/(bc), a*-b as a difference, and mx*u as one name.
      const beside = [tokens[reader.next - 1], after === "diff" ? "∂" : after];
      parts.push(
        divided || /^[-+.\d]/.test(after) || beside.some(isLongName)
          ? m("mo", "⋅")
          : space("0.2em"),
      );
      reader.next++;
      divided = false;
      continue;
    }
    const before = parts.at(-1);
    const part = item(reader, depth);
    const over = part.textContent === "/";
    const sign = "+-".includes(token) && (!before || before.localName === "mo");
    if (over || sign) for (const side of ["lspace", "rspace"]) part.setAttribute(side, "0.05em");
    divided ||= over;
    if (part.localName === "mo" && !over && !sign) divided = false;
    parts.push(part);
  }
  reader.next++;
  return parts;
}

/** @param {string | number} formula */
export function typeset(formula) {
  return sequence({ tokens: `${formula}`.replace(MODULE, "").match(TOKEN) ?? [], next: 0 }, 0);
}
