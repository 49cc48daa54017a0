// The API reference, drawn from the daemon's own openapi.json.
import { requestJson } from "../api/client.js";
import { pretty } from "../editor/json-text.js";
import { h } from "../lib/dom.js";
import { rememberInUrl } from "../lib/router.js";
import { pageHeader, table } from "../ui/controls.js";
import { downloadLink } from "../ui/transfer.js";
import { prose } from "./reference/prose.js";
import { member, members, typeName } from "./reference/schema.js";

/** @import { Child } from "../lib/dom.js" */
/** @typedef {Record<string, any>} Part of the OpenAPI document */
/** @typedef {{name: string, group: string, summary: Child, body: () => Child[]}} Entry */

const METHODS = ["get", "post", "put", "patch", "delete"];

/**
 * @param {Part} root
 * @param {Part} part
 * @returns {Part}
 */
function resolve(root, part) {
  if (!part.$ref) return part;
  const steps = String(part.$ref).split("/").slice(1);
  return { ...steps.reduce((node, step) => node[step], root), ...part, $ref: undefined };
}

/** @param {unknown[]} values */
function examples(values) {
  return values.map((value) => h("pre", {}, pretty(value, "", 0)));
}

/**
 * @param {Part} root
 * @param {Part} body
 */
function requestBody(root, { description, content }) {
  const [{ schema = {}, example, examples: named = {} }] = Object.values(content);
  const values = [example, ...Object.values(named).map((one) => resolve(root, one).value)];
  return [
    h("h3", {}, "Body: ", typeName(schema)),
    prose(description),
    ...members(schema),
    ...examples(values.filter(Boolean)),
  ];
}

/**
 * @param {Part} root
 * @param {Part} responses
 */
function responseTable(root, responses) {
  const content = (/** @type {[string, any]} */ [type, { schema }]) =>
    h("div", {}, schema?.$ref ? typeName(schema) : h("code", {}, type));
  const rows = Object.entries(responses).map(([status, reference]) => {
    const response = resolve(root, reference);
    return [
      status,
      prose(response.description),
      Object.entries(response.content ?? {}).map(content),
    ];
  });
  return table("Responses", ["Status", "Meaning", "Content"], rows, "words");
}

/**
 * @param {Part} root
 * @param {Part} operation
 * @param {Part[]} shared the parameters of its path
 */
function operationBody(root, operation, shared) {
  const parameters = [...shared, ...(operation.parameters ?? [])].map((one) => resolve(root, one));
  const list = parameters.map((one) => member(one.name, one.schema ?? {}, one));
  return [
    prose(operation.description),
    list.length > 0 && [h("h3", {}, "Parameters"), h("ul", { class: "members" }, list)],
    operation.requestBody && requestBody(root, resolve(root, operation.requestBody)),
    responseTable(root, operation.responses),
  ];
}

/**
 * @param {Part} root
 * @returns {Entry[]}
 */
function entries(root) {
  const operations = Object.entries(root.paths).flatMap(([path, item]) =>
    METHODS.filter((method) => item[method]).map((method) => ({
      name: item[method].operationId ?? `${method} ${path}`,
      group: item[method].tags?.[0] ?? "Routes",
      summary: [
        h("span", { class: `method ${method}` }, method.toUpperCase()),
        h("code", {}, path),
        h("span", { class: "muted" }, item[method].summary),
      ],
      body: () => operationBody(root, item[method], item.parameters ?? []),
    })),
  );
  const schemas = Object.entries(root.components?.schemas ?? {}).map(([name, schema]) => ({
    name,
    group: "Schemas",
    summary: [h("code", {}, name), h("span", { class: "muted" }, schema.title)],
    body: () => [
      prose(schema.description),
      !schema.properties && h("p", {}, typeName(schema)),
      members(schema),
      examples(schema.examples ?? []),
    ],
  }));
  return [...operations, ...schemas];
}

/** @type {import("../lib/router.js").View} */
export async function referenceView({ query, signal }) {
  /** @type {Part} */
  const root = await requestJson("openapi.json", { signal });
  const all = entries(root);
  const disclosure = (/** @type {Entry} */ { name, summary, body }) => {
    const open = name === query.get("at");
    const heading = h("summary", { onclick: () => rememberInUrl({ at: name }) }, summary);
    return h(
      "details",
      { open, "data-landing": open },
      heading,
      h("div", { class: "stack" }, ...body()),
    );
  };
  const section = (/** @type {string} */ group) => {
    const about = root.tags?.find((/** @type {Part} */ tag) => tag.name === group)?.description;
    const list = all.filter((entry) => entry.group === group).map(disclosure);
    return h(
      "section",
      { class: "shelf" },
      h("h2", {}, group),
      prose(about),
      h("div", { class: "card flush reference" }, list),
    );
  };
  const source = downloadLink("openapi.json", "openapi.json", "For client generators");
  return [
    pageHeader(
      "API reference",
      `Version ${root.info.version}. This dashboard uses nothing else.`,
      source,
    ),
    prose(root.info.description),
    [...new Set(all.map(({ group }) => group))].map(section),
  ];
}
