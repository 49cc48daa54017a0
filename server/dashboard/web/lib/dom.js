// Builds the page from nodes. Nothing parses markup, so users' text is always text.

/** @typedef {Node | string | false | null | undefined} Leaf */
/** @typedef {Leaf | (Leaf | Leaf[])[]} Child */
/** @typedef {Record<string, string | number | boolean | null | undefined | (() => unknown)>} Props */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Props} [props] attributes; a function under a name such as `onclick` is a listener
 * @param {...Child} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function h(tag, props = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(props)) {
    if (typeof value === "function") element.addEventListener(name.slice(2), () => value());
    else if (value === true) element.setAttribute(name, "");
    else if (value !== false && value != null) element.setAttribute(name, String(value));
  }
  fill(element, ...children);
  return element;
}

/**
 * @param {Element} element
 * @param {...Child} children
 */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(2).flatMap((child) => (child ? [child] : [])));
}

/**
 * Returns a function that fills `element` only when the given data has changed, so that a live
 * view keeps the focus, the selection and a click that is under way.
 * @param {Element} element
 * @returns {(data: unknown, build: () => Child) => void}
 */
export function refiller(element) {
  /** @type {string | undefined} */
  let shown;
  return (data, build) => {
    const key = JSON.stringify([data]);
    if (key !== shown) fill(element, build());
    shown = key;
  };
}

/**
 * Returns a function that shows a list of items. Those that stay are updated in place, so the focus
 * and a click survive a refresh.
 * @template Item
 * @param {HTMLElement} list
 * @param {(item: Item) => string} keyOf
 * @param {(item: Item) => {element: HTMLElement, update: (item: Item) => void}} create
 * @returns {(items: Item[]) => void}
 */
export function keptChildren(list, keyOf, create) {
  /** @type {Map<string, ReturnType<typeof create>>} */
  const kept = new Map();
  return (items) => {
    const keys = new Set(items.map(keyOf));
    for (const [key, { element }] of kept) {
      if (keys.has(key)) continue;
      if (element.contains(document.activeElement)) list.focus();
      element.remove();
      kept.delete(key);
    }
    items.forEach((item, index) => {
      const child = kept.get(keyOf(item)) ?? create(item);
      kept.set(keyOf(item), child);
      child.update(item);
      if (list.children[index] !== child.element)
        list.insertBefore(child.element, list.children[index] ?? null);
    });
  };
}

/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`The page has no element "${id}".`);
  return element;
}
