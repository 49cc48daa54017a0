// The little Markdown that the API description uses: paragraphs, lists, `code` and **bold**.
import { h } from "../../lib/dom.js";

/** @param {string} text */
function inline(text) {
  return text.split(/(`[^`]+`|\*\*[^*]+\*\*)/).map((piece, index) => {
    if (index % 2 === 0) return piece;
    return piece.startsWith("`")
      ? h("code", {}, piece.slice(1, -1))
      : h("b", {}, piece.slice(2, -2));
  });
}

/** @param {string} [text] */
export function prose(text) {
  if (!text) return null;
  const block = (/** @type {string} */ source) =>
    source.startsWith("- ")
      ? h(
          "ul",
          {},
          source
            .slice(2)
            .split("\n- ")
            .map((item) => h("li", {}, inline(item))),
        )
      : h("p", {}, inline(source));
  return h(
    "div",
    { class: "prose" },
    text
      .trim()
      .split(/\n{2,}/)
      .map(block),
  );
}
