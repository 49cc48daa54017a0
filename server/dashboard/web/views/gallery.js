// The start: every preset, one click from running.
import { loadPresets, specOf, withFrames } from "../api/catalogue.js";
import { h } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { withQuery } from "../lib/router.js";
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

/** @type {import("../lib/router.js").View} */
export async function galleryView({ signal }) {
  const presets = await loadPresets(signal);
  const section = (/** @type {string} */ group) => {
    const cards = presets
      .filter((one) => one.group === group)
      .map((one) => presetCard(one, signal));
    return h(
      "section",
      { class: "shelf" },
      h("h2", {}, group),
      h("ul", { class: "gallery" }, cards),
    );
  };
  return [
    pageHeader(
      "Pick a problem",
      "Watch it run, and see where the scheme leaves its central stencil to stay sharp at a shock.",
      linkButton("plus", "Write your own law", "#/new", { class: "button primary" }),
    ),
    [...new Set(presets.map(({ group }) => group))].map(section),
  ];
}
