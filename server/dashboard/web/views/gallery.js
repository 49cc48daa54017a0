// The start: every preset, one click from running.
import { loadPresets, specOf, withFrames } from "../api/catalogue.js";
import { loadPresetPreview } from "../api/previews.js";
import { fill, h } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { rememberInUrl, withQuery } from "../lib/router.js";
import { thumbnail } from "../plot/thumbnail.js";
import { button, linkButton, pageHeader } from "../ui/controls.js";
import { startAndOpen } from "../ui/work.js";

/** @import { Preset } from "../api/types.js" */

/**
 * @param {Preset} preset
 * @param {AbortSignal} signal
 */
function presetCard(preset, signal) {
  const { name, title, description, equation, dimensions, spec } = preset;
  const run = () => startAndOpen("jobs", JSON.stringify(withFrames(specOf(preset))), signal);
  const tags = `${format.equationName(equation)} · ${format.gridSize(spec.grid.cells)}`;
  return h(
    "li",
    { class: "card preset", "data-preset": name },
    h("div", { class: "picture" }),
    h(
      "header",
      {},
      h("h3", {}, title),
      h("span", { class: `tag in-${dimensions}d` }, `${dimensions}D`),
    ),
    h("small", {}, tags),
    h("p", {}, description),
    h(
      "div",
      { class: "actions" },
      button("play", "Run", run, { class: "button tinted", "aria-label": `Run ${title}` }),
      linkButton("edit", "Edit", withQuery("#/new", { preset: name }), {
        class: "button quiet",
        "aria-label": `Edit ${title}`,
      }),
    ),
  );
}

/**
 * Fetches the picture of each card that comes into view, one at a time, so that a click on "Run"
 * finds a free connection and a free core.
 * @param {HTMLElement[]} cards
 * @param {AbortSignal} signal
 */
function showPictures(cards, signal) {
  let queue = Promise.resolve();
  /** @param {Element} card */
  const load = async (card) => {
    const arrays = await loadPresetPreview(card.getAttribute("data-preset") ?? "", signal);
    fill(card.children[0], thumbnail(arrays, signal));
  };
  const watcher = new IntersectionObserver(
    (entries) => {
      for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
        watcher.unobserve(target);
        // A card serves without its picture.
        queue = queue.then(() => load(target)).catch(() => undefined);
      }
    },
    { rootMargin: "200px" },
  );
  for (const card of cards) watcher.observe(card);
  signal.addEventListener("abort", () => watcher.disconnect());
}

/** @param {string} text without case, accents or the differences between dashes */
function plain(text) {
  return text
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .replace(/[\p{Pd}_]/gu, " ")
    .toLowerCase();
}

/**
 * @param {Preset} preset
 * @param {string} search
 */
function matches({ name, title, group, description, equation, dimensions }, search) {
  const text = plain([name, title, group, description, equation, `${dimensions}D`].join(" "));
  return plain(search)
    .split(/\s+/)
    .every((word) => text.includes(word));
}

/** @type {import("../lib/router.js").View} */
export async function galleryView({ query, signal }) {
  const presets = await loadPresets(signal);
  const cards = presets.map((preset) => presetCard(preset, signal));
  const shelves = [...new Set(presets.map(({ group }) => group))].map((group) => {
    const own = cards.filter((_, index) => presets[index].group === group);
    return h("section", { class: "shelf" }, h("h2", {}, group), h("ul", { class: "gallery" }, own));
  });
  const none = h("p", { class: "empty", role: "status" });
  const search = h("input", {
    type: "search",
    "aria-label": "Search the problems",
    placeholder: "Search: shock, water, 2D…",
    value: query.get("search"),
  });
  const filter = () => {
    cards.forEach((card, index) => (card.hidden = !matches(presets[index], search.value)));
    for (const shelf of shelves) shelf.hidden = !shelf.querySelector(".preset:not([hidden])");
    none.hidden = cards.some((card) => !card.hidden);
    fill(none, !none.hidden && `No problem matches “${search.value}”.`);
  };
  search.addEventListener("input", filter);
  search.addEventListener("change", () => rememberInUrl({ search: search.value }));
  filter();
  showPictures(cards, signal);
  return [
    pageHeader(
      "Pick a problem",
      "Watch it run, and see where the scheme leaves its central stencil to stay sharp at a shock.",
      h("div", { class: "field search" }, search),
      linkButton("plus", "Write your own law", "#/new", { class: "button primary" }),
    ),
    shelves,
    none,
  ];
}
