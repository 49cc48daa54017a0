// Light or dark: the system's choice until the user makes another. Canvases redraw on "change".
import { h } from "./dom.js";
import { recall, store } from "./storage.js";

class Theme extends EventTarget {
  #system = matchMedia("(prefers-color-scheme: dark)");
  #chosen = recall("localStorage", "theme");

  constructor() {
    super();
    this.#system.addEventListener("change", () => this.#apply());
    this.#apply();
  }

  get dark() {
    return this.#chosen ? this.#chosen === "dark" : this.#system.matches;
  }

  toggle() {
    const dark = !this.dark;
    this.#chosen = dark === this.#system.matches ? null : dark ? "dark" : "light";
    store("localStorage", "theme", this.#chosen);
    this.#apply();
  }

  /**
   * A colour of the style sheet, in a form that a canvas accepts.
   * @param {string} name such as "ink"
   */
  colour(name) {
    const probe = document.body.appendChild(h("span", { hidden: true }));
    probe.style.color = `var(--${name})`;
    const { color } = getComputedStyle(probe);
    probe.remove();
    return color;
  }

  #apply() {
    document.documentElement.style.colorScheme = this.#chosen ?? "";
    this.dispatchEvent(new Event("change"));
  }
}

export const theme = new Theme();
