// Browser storage, which throws where the user has blocked it. The page then just forgets.

/** @typedef {"localStorage" | "sessionStorage"} Shelf */

/**
 * @param {Shelf} shelf
 * @param {string} key
 */
export function recall(shelf, key) {
  try {
    return window[shelf].getItem(`cweno.${key}`);
  } catch {
    return null;
  }
}

/**
 * @param {Shelf} shelf
 * @param {string} key
 * @param {string | null} value null removes it
 */
export function store(shelf, key, value) {
  try {
    if (value === null) window[shelf].removeItem(`cweno.${key}`);
    else window[shelf].setItem(`cweno.${key}`, value);
  } catch {
    // Blocked or full.
  }
}
