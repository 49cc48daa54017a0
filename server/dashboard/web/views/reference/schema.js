// JSON schemas as type names and nested lists of members.
import { h } from "../../lib/dom.js";
import { withQuery } from "../../lib/router.js";
import { prose } from "./prose.js";

/** @import { Leaf } from "../../lib/dom.js" */
/** @typedef {Record<string, any>} Schema */

/** @param {string} name of an operation or a schema */
export function addressOf(name) {
  return withQuery("#/api", { at: name });
}

/** @param {Leaf[][]} names */
function either(names) {
  return names.flatMap((name, index) => (index ? [" or ", ...name] : name));
}

/** @param {Leaf[]} name */
function bracketed(name) {
  return name.includes(" or ") ? ["(", ...name, ")"] : name;
}

/**
 * @param {Schema | undefined} schema
 * @returns {Leaf[]}
 */
export function typeName(schema) {
  if (!schema) return [];
  if (schema.$ref) {
    const name = schema.$ref.split("/").pop();
    return [h("a", { href: addressOf(name) }, name)];
  }
  const values = schema.enum ?? ("const" in schema ? [schema.const] : null);
  if (values)
    return either(values.map((/** @type {unknown} */ value) => [h("code", {}, `${value}`)]));
  const branches = schema.oneOf ?? schema.anyOf;
  if (branches) return either(branches.map(typeName));
  if (schema.allOf)
    return schema.allOf.flatMap((/** @type {Schema} */ part, /** @type {number} */ i) => [
      i > 0 && " and ",
      ...typeName(part),
    ]);
  const one = (/** @type {string} */ type) => {
    if (type === "array" && schema.items) return ["list of ", ...bracketed(typeName(schema.items))];
    const mapped = type === "object" && typeof schema.additionalProperties === "object";
    return mapped ? ["map of ", ...bracketed(typeName(schema.additionalProperties))] : [type];
  };
  return either([schema.type ?? "any"].flat().map(one));
}

/**
 * One member of an object, or one parameter.
 * @param {string} name
 * @param {Schema} schema
 * @param {{required?: boolean, description?: string, in?: string}} about
 * @returns {HTMLElement}
 */
export function member(name, schema, { required, description = schema.description, in: place }) {
  const notes = [
    place,
    required && "required",
    "default" in schema && `default ${JSON.stringify(schema.default)}`,
  ];
  const type = h(
    "span",
    {},
    typeName(schema),
    notes.map((note) => note && ` · ${note}`),
  );
  return h(
    "li",
    {},
    h("div", { class: "member" }, h("code", {}, name), type),
    prose(description),
    members(schema),
  );
}

/**
 * The members that a schema spells out itself. Those behind a reference have their own entry.
 * @param {Schema} schema
 * @returns {Leaf[]}
 */
export function members(schema) {
  const own = Object.entries(schema.properties ?? {}).map(([name, inner]) =>
    member(name, Object(inner), { required: schema.required?.includes(name) }),
  );
  const nested = [
    schema.oneOf,
    schema.anyOf,
    schema.allOf,
    schema.items,
    schema.additionalProperties,
  ];
  const parts = nested.flat().filter((part) => typeof part === "object");
  return [own.length > 0 && h("ul", { class: "members" }, own), ...parts.flatMap(members)];
}
