// The time slider and its play button. At the last frame, it follows new ones as they finish.
import { sleep } from "../../lib/async.js";
import { fill, h } from "../../lib/dom.js";
import * as format from "../../lib/format.js";
import { icon } from "../../ui/icons.js";
import { toastFailure } from "../../ui/notices.js";

/** @import { Frame } from "../../api/types.js" */

/** A whole run plays in about this time, within the bounds for one frame. */
const PLAY_MS = 3000;
const FRAME_MS = { least: 33, most: 400 };

export class Timeline {
  /** @type {number | null} null for the newest frame */
  chosen;
  /** @type {Frame[]} */
  #frames = [];
  /** @type {AbortController | null} */
  #playing = null;
  #button = h("button", {
    type: "button",
    class: "button tinted square",
    onclick: () => this.#toggle(),
  });
  #slider = h("input", { type: "range", min: 0, "aria-label": "Frame" });
  #label = h("output", { "aria-live": "off" });
  #hooks;

  /**
   * @param {number | null} chosen
   * @param {{draw: () => Promise<void>, settled: () => void, signal: AbortSignal}} hooks
   */
  constructor(chosen, hooks) {
    this.chosen = chosen;
    this.#hooks = hooks;
    this.element = h(
      "div",
      { class: "slider-row timeline" },
      this.#button,
      this.#slider,
      this.#label,
    );
    this.#slider.addEventListener("input", () => {
      this.#playing?.abort();
      this.#choose(this.#slider.valueAsNumber);
    });
    this.#slider.addEventListener("change", hooks.settled);
    this.#showButton();
  }

  /** @returns {Frame | undefined} */
  get frame() {
    return this.#frames[this.chosen ?? -1] ?? this.#frames.at(-1);
  }

  /** @param {Frame[]} frames */
  setFrames(frames) {
    this.#frames = frames;
    this.#slider.max = `${Math.max(0, frames.length - 1)}`;
    this.#slider.disabled = this.#button.disabled = frames.length < 2;
    this.#slider.valueAsNumber = this.frame?.index ?? 0;
  }

  /** @param {Frame} frame the one that has been drawn, which may lag behind the slider */
  announce({ index, time }) {
    const [when, which] = [`t = ${format.number(time)}`, `frame ${index} of ${this.#slider.max}`];
    fill(this.#label, h("b", {}, when), h("small", {}, which));
    this.#slider.ariaValueText = `${when}, ${which}`;
  }

  async play() {
    this.#playing = new AbortController();
    const signal = AbortSignal.any([this.#playing.signal, this.#hooks.signal]);
    this.#showButton();
    try {
      for (let index = this.chosen ?? 0; index < this.#frames.length; index++) {
        const pause = Math.min(
          FRAME_MS.most,
          Math.max(FRAME_MS.least, PLAY_MS / this.#frames.length),
        );
        await Promise.all([this.#choose(index), sleep(pause, signal)]);
        signal.throwIfAborted();
      }
    } catch (error) {
      toastFailure(error);
    }
    this.#playing = null;
    this.#showButton();
    if (!this.#hooks.signal.aborted) this.#hooks.settled();
  }

  #toggle() {
    if (this.#playing) this.#playing.abort();
    else this.play();
  }

  /** @param {number} index */
  #choose(index) {
    this.chosen = index < this.#frames.length - 1 ? index : null;
    this.#slider.valueAsNumber = index;
    return this.#hooks.draw();
  }

  #showButton() {
    this.#button.ariaLabel = this.#playing ? "Pause" : "Play";
    fill(this.#button, icon(this.#playing ? "pause" : "play"));
  }
}
