// The bearer token. It travels in a header only, and outlives the tab only if the user says so.
import { recall, store } from "../lib/storage.js";

/** @typedef {{value: string, remember: boolean}} Answer */

class Token extends EventTarget {
  value = recall("sessionStorage", "token") ?? recall("localStorage", "token");

  /** @type {(refused: boolean) => Promise<Answer | null>} */
  ask = async () => null;

  /** @type {Promise<boolean> | null} */
  #asking = null;

  /**
   * Gets another token after a 401. Requests that were refused together share one question.
   * @param {string | null} refused what the request had sent
   * @returns {Promise<boolean>} false if the user declined
   */
  async replace(refused) {
    if (this.value !== null && this.value !== refused) return true;
    this.#asking ??= this.ask(refused !== null).then((answer) => {
      this.#asking = null;
      this.#set(answer);
      return answer !== null;
    });
    return this.#asking;
  }

  forget() {
    this.#set(null);
  }

  /** @param {Answer | null} answer */
  #set(answer) {
    this.value = answer?.value ?? null;
    store("sessionStorage", "token", this.value);
    store("localStorage", "token", answer?.remember ? this.value : null);
    this.dispatchEvent(new Event("change"));
  }
}

export const token = new Token();
