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

/**
 * A draft belongs to its entry in the tab's history. So it outlives a reload and the Back button,
 * while a link to the same view starts afresh.
 * @returns {string | undefined}
 */
export function recallDraft() {
  return history.state?.draft;
}

/** @param {string} draft */
export function storeDraft(draft) {
  try {
    history.replaceState({ draft }, "");
  } catch {
    // Too large, or too often.
  }
}
