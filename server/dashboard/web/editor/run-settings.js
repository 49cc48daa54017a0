// The fields that say how a problem is run.
import { items, labelsByAxis, optional, read, write } from "./setting.js";

/** @import { Setting, Source } from "./setting.js" */

/**
 * @param {Source} source
 * @returns {Setting}
 */
function method({ spec }) {
  const implied = spec.scheme?.weights || spec.time?.lambda ? "staggered" : "auto";
  return {
    label: "Method",
    pointer: "/scheme/method",
    value: spec.scheme?.method ?? implied,
    choices: [
      ["auto", "Automatic"],
      ["staggered", "Staggered"],
      ["semi_discrete", "Semi-discrete"],
    ],
    set(changed, typed) {
      // Weights and a fixed λ belong to the staggered method.
      if (typed !== "staggered") {
        delete changed.scheme;
        write(changed, ["time", "lambda"], undefined);
      }
      write(changed, ["scheme", "method"], typed === "auto" ? undefined : typed);
    },
  };
}

/**
 * @param {Source} source
 * @returns {Setting}
 */
function weights({ known }) {
  return {
    label: "Weights",
    pointer: "/scheme/weights",
    value: known("scheme", "weights") ?? "auto",
    choices: [
      ["auto", "Automatic"],
      ["paper", "As in the paper"],
      ["constant", "Constant (linear)"],
    ],
    set(spec, typed) {
      if (typed !== "paper") spec.scheme = { method: spec.scheme?.method };
      write(spec, ["scheme", "weights"], typed);
      if (!spec.scheme.method) delete spec.scheme.method;
    },
  };
}

/**
 * @param {Source} source
 * @returns {Setting}
 */
function boundary({ known }) {
  const given = known("boundary") ?? "outflow";
  /** @type {import("../ui/controls.js").Choice[]} */
  const choices = [
    ["outflow", "Outflow"],
    ["periodic", "Periodic"],
    ["wall", "Wall"],
  ];
  if (known("equation", "viscosity") != null || given === "no_slip")
    choices.push(["no_slip", "No-slip wall"]);
  const listed = choices.some(([word]) => word === given);
  return {
    label: "Boundary",
    pointer: "/boundary",
    value: listed ? given : "",
    choices: listed ? choices : [["", "As in the spec"], ...choices],
    set: (spec, typed) => typed && write(spec, ["boundary"], typed),
  };
}

/**
 * @param {Source} source
 * @returns {(Setting | false)[]}
 */
export function runSettings(source) {
  const { spec, resolved, known } = source;
  const frames = optional(source, "Frames", ["output", "frames"]);
  const staggered = (resolved?.scheme.method ?? known("scheme", "method")) !== "semi_discrete";
  return [
    {
      ...optional(source, "Name", ["name"]),
      kind: "wide",
      set: (changed, typed) => write(changed, ["name"], typed || undefined),
    },
    ...items(source, labelsByAxis(source, "Cells"), ["grid", "cells"]),
    optional(source, "End time", ["time", "end"]),
    {
      ...frames,
      placeholder: read(spec, ["output", "times"]) ? "at listed times" : frames.placeholder,
      set(changed, typed) {
        write(changed, ["output", "times"], undefined);
        frames.set(changed, typed);
      },
    },
    known("time", "lambda") == null
      ? optional(source, "Courant number", ["time", "cfl"])
      : optional(source, "λ = Δt/Δx", ["time", "lambda"]),
    boundary(source),
    method(source),
    staggered && weights(source),
    known("scheme", "weights") === "paper" && optional(source, "ε", ["scheme", "epsilon"]),
  ];
}
