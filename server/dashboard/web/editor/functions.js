// What a formula may hold, for reference beside the form.
import { h } from "../lib/dom.js";

const ENTRIES = [
  ["Names", "x; y; z; t; pi"],
  ["Operators", "a + b; a - b; a*b; a/b; a^b"],
  ["Conditions", "0 < x <= 1; a == b; a != b; a and b; a or b; not a; c ? a : b; if(c, a, b)"],
  ["Powers", "sqrt(a); cbrt(a); pow(a, b); hypot(a, b)"],
  ["Exponentials", "exp(a); expm1(a); log(a); log1p(a); log2(a); log10(a); erf(a); erfc(a)"],
  ["Angles", "sin(a); cos(a); tan(a); cot(a); asin(a); acos(a); atan(a); atan2(y, x)"],
  ["Hyperbolic", "sinh(a); cosh(a); tanh(a); sech(a); asinh(a); acosh(a); atanh(a)"],
  ["Pieces", "abs(a); sign(a); heaviside(a); min(a, b); max(a, b); clamp(a, low, high)"],
  ["Rounding", "floor(a); ceil(a); trunc(a); round(a); mod(a, b)"],
  ["Derivatives", "diff(a, x); diff(a, y); diff(a, z)"],
  ["Smooth noise", "noise(seed, x/size); noise(seed, x/size, y/size)"],
];

export function functionList() {
  const entry = (/** @type {string[]} */ [kind, forms]) => [
    h("dt", {}, kind),
    h(
      "dd",
      {},
      forms.split("; ").map((form) => h("code", {}, form)),
    ),
  ];
  return h(
    "details",
    { class: "functions" },
    h("summary", {}, "Functions and operators"),
    h("dl", {}, ENTRIES.map(entry)),
    h(
      "p",
      { class: "guide" },
      "In a flux, diff takes any formula of the variables, which makes diffusion. Formulas pasted " +
        "from NumPy, MATLAB or Fortran are read too.",
    ),
  );
}
