// Follows an edit of a list of names: which are kept, which renamed, and which new.

const FORMULA_SECTIONS = ["parameters", "equation", "initial", "exact"];
const USABLE = /^(?!(?:x|y|t|pi|and|or|not)$)[a-z_]\w*$/i;

/**
 * @param {unknown} value
 * @param {Map<string, string>} renamed
 * @returns {unknown}
 */
function renameIn(value, renamed) {
  if (typeof value === "string")
    return value.replace(/\b[a-z_]\w*\b(?!\s*\()/gi, (word) => renamed.get(word) ?? word);
  if (typeof value !== "object" || !value) return value;
  if (Array.isArray(value)) return value.map((item) => renameIn(item, renamed));
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [
      key,
      key === "type" ? item : renameIn(item, renamed),
    ]),
  );
}

/**
 * A new name in the place of one that is gone takes over from it, in the spec's formulas too.
 * @param {any} spec
 * @param {string[]} before
 * @param {string} typed names, with commas or spaces between
 */
export function changeNames(spec, before, typed) {
  const names = [...new Set(typed.split(/[\s,;]+/).filter(Boolean))];
  const origins = names.map((name, index) => {
    if (before.includes(name)) return before.indexOf(name);
    return index < before.length && !names.includes(before[index]) ? index : -1;
  });
  const usable = (/** @type {string} */ name) =>
    USABLE.test(name) && !(name === "z" && spec.grid?.z);
  const renamed = new Map(
    names.flatMap((name, i) =>
      origins[i] >= 0 && usable(name) ? [[before[origins[i]], name]] : [],
    ),
  );
  for (const key of FORMULA_SECTIONS) if (spec[key]) spec[key] = renameIn(spec[key], renamed);
  /**
   * Values in the old order, by their new names.
   * @param {unknown[]} values
   * @param {number | undefined} fresh for a name that has none
   */
  const carry = (values, fresh) =>
    Object.fromEntries(names.map((name, i) => [name, values[origins[i]] ?? fresh]));
  return { names, carry };
}
