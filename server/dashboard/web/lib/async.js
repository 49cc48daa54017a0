// Waiting and repeating. Each view has a signal, which ends all of its work when the user leaves.

/**
 * @param {EventTarget} target
 * @param {string} type
 * @param {AbortSignal} [signal]
 * @returns {Promise<void>}
 */
export function nextEvent(target, type, signal) {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const abort = () => reject(signal?.reason);
    const arrive = () => {
      signal?.removeEventListener("abort", abort);
      resolve();
    };
    signal?.addEventListener("abort", abort, { once: true });
    target.addEventListener(type, arrive, { once: true, signal });
  });
}

/**
 * @param {number} milliseconds
 * @param {AbortSignal} [signal]
 */
export function sleep(milliseconds, signal) {
  const timer = new EventTarget();
  setTimeout(() => timer.dispatchEvent(new Event("ring")), milliseconds);
  return nextEvent(timer, "ring", signal);
}

/** @param {AbortSignal} [signal] */
export async function untilVisible(signal) {
  while (document.hidden) await nextEvent(document, "visibilitychange", signal);
}

/**
 * Calls `step` again after each pause while the tab is visible, until it returns false.
 * @param {number} milliseconds
 * @param {AbortSignal | undefined} signal
 * @param {() => Promise<boolean | void>} step
 */
export async function repeat(milliseconds, signal, step) {
  do {
    await sleep(milliseconds, signal);
    await untilVisible(signal);
  } while ((await step()) !== false);
}

/**
 * Runs `work` one call at a time. Calls made meanwhile share a single further run, so a slow
 * daemon is asked only for the newest thing wanted.
 * @param {() => Promise<void>} work
 * @returns {() => Promise<void>}
 */
export function oneAtATime(work) {
  let running = Promise.resolve();
  /** @type {Promise<void> | null} */
  let waiting = null;
  const start = () => {
    waiting = null;
    running = work();
    return running;
  };
  return () => (waiting ??= running.then(start, start));
}

/**
 * Returns a function that has `work` done once calls to it pause.
 * @param {number} milliseconds
 * @param {AbortSignal} signal
 * @param {() => unknown} work
 */
export function debounced(milliseconds, signal, work) {
  let timer = 0;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(() => signal.aborted || work(), milliseconds);
  };
}

/** @param {unknown} error */
export function isAbort(error) {
  return error instanceof DOMException && error.name === "AbortError";
}
