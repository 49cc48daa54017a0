// The x axis of charts that belong together: one cursor and one zoom, by pointer or by keyboard.
import { nearest } from "./scale.js";

/** @import { Range } from "./scale.js" */

const LEAST_DRAG_PX = 8;
const FEWEST_POINTS = 4;

/** Sends "cursor" when the cursor or the selection moves, and "zoom". */
export class SharedAxis extends EventTarget {
  /** @type {Range} */
  whole = [0, 1];
  /** @type {ArrayLike<number>} where the cursor can rest, rising */
  stops = [];
  /** @type {Range | null} */
  zoom = null;
  /** @type {number | null} */
  cursor = null;
  /** @type {number | null} where a drag began */
  anchor = null;

  get range() {
    return this.zoom ?? this.whole;
  }

  /** @param {number | null} x */
  moveCursor(x) {
    this.cursor = x === null || !this.stops.length ? null : this.stops[nearest(this.stops, x)];
    this.dispatchEvent(new Event("cursor"));
  }

  /** @param {Range | null} range */
  zoomTo(range) {
    const [start, end] = this.whole;
    const [low, high] = range ? [Math.max(range[0], start), Math.min(range[1], end)] : this.whole;
    const whole = low === start && high === end;
    if (!whole && nearest(this.stops, high) - nearest(this.stops, low) < FEWEST_POINTS - 1) return;
    this.zoom = whole ? null : [low, high];
    this.dispatchEvent(new Event("zoom"));
  }

  /**
   * @param {HTMLElement} surface
   * @param {(pixel: number) => number} valueAt from the surface's left edge
   */
  attach(surface, valueAt) {
    let pressedAt = 0;
    const follow = (/** @type {PointerEvent} */ event) =>
      this.moveCursor(valueAt(event.clientX - surface.getBoundingClientRect().left));
    surface.addEventListener("pointermove", follow);
    surface.addEventListener("pointerdown", (event) => {
      follow(event);
      if (event.button !== 0) return;
      surface.setPointerCapture(event.pointerId);
      [pressedAt, this.anchor] = [event.clientX, this.cursor];
    });
    surface.addEventListener("pointerup", (event) => {
      const [from, to] = [this.anchor, this.cursor];
      this.anchor = null;
      if (from !== null && to !== null && Math.abs(event.clientX - pressedAt) >= LEAST_DRAG_PX) {
        this.zoomTo([Math.min(from, to), Math.max(from, to)]);
      }
      follow(event);
    });
    const leave = () => {
      this.anchor = null;
      this.moveCursor(null);
    };
    surface.addEventListener("pointerleave", (event) => event.pointerType !== "touch" && leave());
    surface.addEventListener("pointercancel", leave);
    surface.addEventListener("blur", leave);
    surface.addEventListener("dblclick", () => this.zoomTo(null));
    surface.addEventListener("keydown", (event) => this.#press(event));
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const [low, high] = this.range;
    const x = this.cursor ?? (low + high) / 2;
    const step = (/** @type {number} */ direction) => {
      const index = nearest(this.stops, x) + direction * (event.shiftKey ? 10 : 1);
      const stop = this.stops[Math.max(0, Math.min(this.stops.length - 1, index))];
      this.moveCursor(Math.max(low, Math.min(high, stop)));
    };
    const scale = (/** @type {number} */ factor) =>
      this.zoomTo([x - factor * (x - low), x + factor * (high - x)]);
    /** @type {Record<string, () => void>} */
    const actions = {
      ArrowLeft: () => step(-1),
      ArrowRight: () => step(1),
      "+": () => scale(0.5),
      "=": () => scale(0.5),
      "-": () => scale(2),
      Escape: () => this.zoomTo(null),
    };
    if (!(event.key in actions) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    actions[event.key]();
  }
}
