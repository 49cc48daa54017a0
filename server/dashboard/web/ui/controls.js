// Buttons, pickers, cards and tables, so that every view has the same ones.
import { h } from "../lib/dom.js";
import { icon } from "./icons.js";
import { toastFailure } from "./notices.js";

/** @import { Child, Props } from "../lib/dom.js" */
/** @import { IconName } from "./icons.js" */
/** @typedef {[value: string, label: string]} Choice */

/**
 * Runs an element's action unless it is running already, and reports its failure. The element is
 * not disabled meanwhile, because that would take the keyboard's focus away.
 * @param {Element} element
 * @param {() => unknown} action
 */
export async function perform(element, action) {
  if (element.hasAttribute("aria-busy")) return;
  element.setAttribute("aria-busy", "true");
  try {
    await action();
  } catch (error) {
    toastFailure(error);
  } finally {
    element.removeAttribute("aria-busy");
  }
}

/**
 * @param {IconName | null} iconName
 * @param {string} label
 * @param {() => unknown} action
 * @param {Props} [props]
 */
export function button(iconName, label, action, props = {}) {
  const element = h("button", { type: "button", class: "button", ...props });
  element.append(iconName ? icon(iconName) : "", label);
  element.addEventListener("click", () => perform(element, action));
  return element;
}

/**
 * @param {IconName} iconName
 * @param {string} label
 * @param {(() => unknown) | string} target an action, or a URL
 */
export function iconButton(iconName, label, target) {
  const props = { class: "button quiet square", title: label, "aria-label": label };
  if (typeof target === "string") return linkButton(iconName, "", target, props);
  return button(iconName, "", target, props);
}

/**
 * @param {IconName | null} iconName
 * @param {string} label
 * @param {string} href
 * @param {Props} [props]
 */
export function linkButton(iconName, label, href, props = {}) {
  return h("a", { class: "button", href, ...props }, iconName && icon(iconName), label);
}

/**
 * Radio buttons drawn as one strip.
 * @param {string} label unique on the page
 * @param {Choice[]} choices
 * @param {string} chosen
 * @param {(value: string) => void} changed
 */
export function segmented(label, choices, chosen, changed) {
  const segment = (/** @type {Choice} */ [value, text]) => {
    const props = { type: "radio", name: label, value, checked: value === chosen };
    return h("label", {}, h("input", { ...props, onchange: () => changed(value) }), text);
  };
  const props = { class: "segmented", role: "radiogroup", "aria-label": label };
  return h("div", props, choices.map(segment));
}

/**
 * @param {Choice[]} choices
 * @param {string} chosen
 */
export function options(choices, chosen) {
  return choices.map(([value, text]) => h("option", { value, selected: value === chosen }, text));
}

/**
 * @param {string} label
 * @param {(checked: boolean) => void} changed
 * @param {Props} [props] `checked` is for the box, and the rest for its label
 */
export function checkbox(label, changed, { checked, ...props } = {}) {
  const input = h("input", { type: "checkbox", checked });
  input.addEventListener("change", () => changed(input.checked));
  return h("label", { class: "checkbox", ...props }, input, label);
}

/**
 * @param {string} label
 * @param {HTMLElement} control
 * @param {Child} [hint]
 */
export function labelled(label, control, hint) {
  const note = hint && h("small", {}, hint);
  return h("label", { class: "field" }, h("span", {}, label), control, note);
}

/**
 * @param {string} title
 * @param {Child} lead a line below the title
 * @param {...Child} actions
 */
export function pageHeader(title, lead, ...actions) {
  const text = h("div", {}, h("h1", {}, title), h("div", { class: "lead" }, lead));
  return h("header", { class: "page-header" }, text, h("div", { class: "actions" }, ...actions));
}

/**
 * @param {string} title
 * @param {Child} tools
 * @param {...Child} content
 */
export function card(title, tools, ...content) {
  const header = h("header", {}, h("h2", {}, title), tools);
  return h("section", { class: "card", "aria-label": title }, header, ...content);
}

/**
 * @param {string} label
 * @param {string[]} headings
 * @param {Child[][]} rows cells, or what they hold
 * @param {string} [kind] a class
 */
export function table(label, headings, rows, kind = "numbers") {
  const cell = (/** @type {Child} */ content) =>
    content instanceof HTMLTableCellElement ? content : h("td", {}, content);
  const heading = (/** @type {string} */ text) => h("th", { scope: "col" }, text);
  const head = h("tr", {}, headings.map(heading));
  const body = rows.map((row) => h("tr", {}, row.map(cell)));
  const element = h("table", { class: kind }, h("thead", {}, head), h("tbody", {}, body));
  return h("div", { class: "scroller", role: "group", "aria-label": label }, element);
}

/** @param {[string, string][]} pairs */
export function facts(pairs) {
  const fact = (/** @type {string[]} */ [name, value]) =>
    h("div", {}, h("dt", {}, name), h("dd", {}, value));
  return h("dl", { class: "facts" }, pairs.map(fact));
}
