// The terms of the law that a resolved spec solves, as formulas.
import { AXES } from "../lib/grid.js";

/** @import { Equation, Formulas, Spec } from "../api/types.js" */
/** @typedef {string | number} Formula */

/**
 * One variable's equation.
 * @typedef {object} Balance
 * @property {string} name as specs have it
 * @property {string} shown the same, as a formula
 * @property {Formula[]} fluxes by direction
 * @property {string[]} [advected] terms on the left that are not a divergence
 * @property {Formula[]} gains the terms on the right
 */

/**
 * @typedef {object} Context
 * @property {Equation} equation
 * @property {string[]} axes
 * @property {number} curvature the power of the radius in a volume
 * @property {(symbol: string, value: Formula) => string} define gives the name to use for a value
 */

const SPEEDS = ["u", "v", "w"];
const NAME = /^[a-z_]\w*$/i;
/** @type {Record<string, number>} */
const CURVATURES = { cylindrical: 1, spherical: 2 };

/**
 * @param {Formulas | undefined} formulas
 * @param {string[]} names
 * @returns {Formula[]} one for each name
 */
function inOrder(formulas, names) {
  if (typeof formulas !== "object") return names.map(() => formulas ?? 0);
  return names.map((name, i) => (Array.isArray(formulas) ? formulas[i] : formulas?.[name]) ?? 0);
}

/** @param {Formula} formula */
function factor(formula) {
  return /^[\w.]+$/.test(`${formula}`) ? `${formula}` : `(${formula})`;
}

/** @param {string[]} names */
function squares(names) {
  const sum = names.map((name) => `${name}^2`).join(" + ");
  return names.length > 1 ? `(${sum})` : sum;
}

/**
 * @param {string} name
 * @param {string} shown
 * @param {Formula[]} fluxes
 * @returns {Balance}
 */
function balance(name, shown, fluxes) {
  return { name, shown, fluxes, gains: [] };
}

/**
 * Mass, and the momentum that a pressure drives.
 * @param {Context} context
 * @param {string} mass
 * @param {string} pressure
 * @param {string[]} momenta their names
 */
function flow({ axes, curvature }, mass, pressure, momenta) {
  const momentum = (/** @type {string} */ name, /** @type {number} */ i) => {
    const flux = (/** @type {string} */ _, /** @type {number} */ d) =>
      i === d
        ? `${mass}*${SPEEDS[i]}^2 + ${pressure}`
        : `${mass}*${[SPEEDS[i], SPEEDS[d]].sort().join("*")}`;
    return balance(name, `${mass}*${SPEEDS[i]}`, axes.map(flux));
  };
  const lines = [
    balance(
      mass,
      mass,
      axes.map((_, d) => `${mass}*${SPEEDS[d]}`),
    ),
    ...momenta.map(momentum),
  ];
  if (curvature) lines[1].gains.push(`${curvature > 1 ? "2*" : ""}${factor(pressure)}/x`);
  return lines;
}

/** @param {Context} context */
function advection({ equation, axes, define }) {
  const speeds = axes.map((_, d) => define("abc"[d], equation.velocity?.[d] ?? 0));
  if (equation.form !== "transport")
    return [
      balance(
        "u",
        "u",
        speeds.map((a) => `${a}*u`),
      ),
    ];
  const advected = speeds.map((a, d) => `${a}*diff(u, ${axes[d]})`);
  return [{ ...balance("u", "u", []), advected }];
}

/** @param {Context} context */
function shallowWater(context) {
  const { equation, axes, define } = context;
  const [g, speeds] = [define("g", equation.gravity ?? ""), SPEEDS.slice(0, axes.length)];
  const lines = flow(
    context,
    "h",
    `${g}*h^2/2`,
    speeds.map((speed) => `h${speed}`),
  );
  const [b, n, c] = /** @type {const} */ ([
    ["b", "bottom"],
    ["n", "manning"],
    ["C", "chezy"],
  ]).map(([symbol, key]) => equation[key] !== undefined && define(symbol, equation[key]));
  const size = speeds.length > 1 ? `sqrt${squares(speeds)}` : "abs(u)";
  speeds.forEach((speed, d) => {
    const { gains } = lines[d + 1];
    if (b) gains.push(`-${g}*h*diff(${b}, ${axes[d]})`);
    if (n) gains.push(`-${g}*${n}^2*${speed}*${size}/h^(1/3)`);
    if (c) gains.push(`-${g}*${speed}*${size}/${c}^2`);
  });
  return lines;
}

/** @param {Context} context */
function euler(context) {
  const { equation, axes, define } = context;
  const speeds = SPEEDS.slice(0, axes.length);
  define("p", `(gamma - 1)*(E - rho*${squares(speeds)}/2)`);
  define("gamma", equation.gamma ?? "");
  const lines = flow(
    context,
    "rho",
    "p",
    axes.map((axis) => `m${axis}`),
  );
  const energy = balance(
    "E",
    "E",
    speeds.map((speed) => `(E + p)*${speed}`),
  );
  if (equation.viscosity !== undefined) {
    const [V, mu] = [define("V", `(${speeds.join(", ")})`), define("mu", equation.viscosity)];
    const tau = define("tau", `${mu}*(∇${V} + (∇${V})^T - (2/3)*(∇⋅${V})*I)`);
    const kappa = define(
      "kappa",
      `gamma*${mu}/((gamma - 1)*${define("Pr", equation.prandtl ?? "")})`,
    );
    axes.forEach((axis, d) => lines[d + 1].gains.push(`e_${axis}⋅(∇⋅${tau})`));
    energy.gains.push(`∇⋅(${tau}*${V} + ${kappa}*∇(p/rho))`);
  }
  return [...lines, energy];
}

/**
 * The variable that cleans div B is the method's, and is left out.
 * @param {Context} context
 */
function mhd(context) {
  const { equation, axes, define } = context;
  const B = AXES.map((axis) => `B_${axis}`);
  const total = define("P", "p + B^2/2");
  define("p", `(gamma - 1)*(E - rho*${squares(SPEEDS)}/2 - B^2/2)`);
  const along = define("W", SPEEDS.map((speed, i) => `${speed}*${B[i]}`).join(" + "));
  define("gamma", equation.gamma ?? "");
  const lines = flow(
    context,
    "rho",
    total,
    AXES.map((axis) => `m${axis}`),
  );
  lines.slice(1).forEach((line, i) => {
    const tension = (/** @type {number} */ d) =>
      i === d ? `${B[i]}^2` : [B[i], B[d]].sort().join("*");
    line.fluxes = line.fluxes.map((flux, d) => `${flux} - ${tension(d)}`);
  });
  const induction = (/** @type {string} */ axis, /** @type {number} */ i) =>
    balance(
      `B${axis}`,
      B[i],
      axes.map((_, d) => (i === d ? 0 : `${SPEEDS[d]}*${B[i]} - ${SPEEDS[i]}*${B[d]}`)),
    );
  const energy = axes.map((_, d) => `(E + ${total})*${SPEEDS[d]} - ${along}*${B[d]}`);
  return [...lines, balance("E", "E", energy), ...AXES.map(induction), balance("psi", "", [])];
}

/** @param {Context} context */
function custom({ equation, axes }) {
  const names = equation.variables ?? [];
  const given = [equation.flux_x, equation.flux_y, equation.flux_z].slice(0, axes.length);
  const fluxes = given.map((flux) => inOrder(flux, names));
  return names.map((name, i) =>
    balance(
      name,
      name,
      fluxes.map((flux) => flux[i]),
    ),
  );
}

/** @type {Record<string, (context: Context) => Balance[]>} */
const LAWS = {
  advection,
  burgers: ({ axes }) => [
    balance(
      "u",
      "u",
      axes.map(() => "u^2/2"),
    ),
  ],
  shallow_water: shallowWater,
  euler,
  mhd,
  custom,
};

/**
 * Adds what any type may have: tracers, diffusion and sources.
 * @param {Context} context
 * @param {Balance[]} own
 */
function completed({ equation, axes }, own) {
  const [mass, tracers] = [own[0].name, equation.tracers ?? []];
  const carried = (/** @type {string} */ name) =>
    balance(
      `${mass}_${name}`,
      `${mass}*${name}`,
      axes.map((_, d) => `${mass}*${name}*${SPEEDS[d]}`),
    );
  const lines = [...own, ...tracers.map(carried)];
  const sources = inOrder(
    equation.source,
    lines.map(({ name }) => name),
  );
  const diffusion = inOrder(equation.diffusion, [...own.map(({ name }) => name), ...tracers]);
  lines.forEach(({ shown, gains }, i) => {
    const [tracer, nu] = [tracers[i - own.length], factor(diffusion[i])];
    if (nu !== "0")
      gains.push(tracer ? `∇⋅(${nu}*${mass}*∇${tracer})` : `∇⋅(${nu}*∇${factor(shown)})`);
    if (`${sources[i]}` !== "0") gains.push(sources[i]);
  });
  return lines.filter(({ shown }) => shown);
}

/**
 * @param {Spec} spec
 * @returns {{lines: Balance[], curvature: number, definitions: [string, Formula][]} | undefined}
 */
export function lawOf({ equation, grid, parameters = {}, data = {} }) {
  if (!Object.hasOwn(LAWS, equation.type)) return undefined;
  /** @type {[string, Formula][]} */
  const definitions = Object.entries(equation.define ?? {});
  const taken = new Set([...Object.keys({ ...parameters, ...data }), ...(equation.tracers ?? [])]);
  /** @type {Context["define"]} */
  const define = (symbol, value) => {
    if (NAME.test(`${value}`)) return `${value}`;
    // The user's own names keep their meanings. That of γ is the value that the equation has.
    let name = symbol;
    for (let k = 1; symbol !== "gamma" && taken.has(name); k++) name = `${symbol}_${k}`;
    if (parameters[name] !== value) definitions.push([name, value]);
    return name;
  };
  const curvature = CURVATURES[grid.geometry ?? ""] ?? 0;
  const context = { equation, axes: AXES.slice(0, grid.cells.length), curvature, define };
  return { lines: completed(context, LAWS[equation.type](context)), curvature, definitions };
}
