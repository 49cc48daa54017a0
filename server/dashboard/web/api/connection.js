// Whether the daemon answers. The health route decides, when a request fails and on a timer.
import { nextEvent, repeat } from "../lib/async.js";

const RETRY_MS = 500;
const HEARTBEAT_MS = 5000;
const PATIENCE_MS = 10000;

class Connection extends EventTarget {
  reachable = true;

  async check() {
    const reachable = await isHealthy();
    if (reachable !== this.reachable) {
      this.reachable = reachable;
      this.dispatchEvent(new Event("change"));
    }
    return reachable;
  }

  /** @param {AbortSignal} [signal] */
  async restored(signal) {
    while (!this.reachable) await nextEvent(this, "change", signal);
  }
}

export const connection = new Connection();

async function isHealthy() {
  try {
    const signal = AbortSignal.timeout(PATIENCE_MS);
    const response = await fetch("healthz", { cache: "no-store", signal });
    await response.text();
    return response.ok;
  } catch {
    return false;
  }
}

export function watchConnection() {
  let checked = performance.now();
  repeat(RETRY_MS, undefined, async () => {
    if (connection.reachable && performance.now() - checked < HEARTBEAT_MS) return;
    await connection.check();
    checked = performance.now();
  });
}
