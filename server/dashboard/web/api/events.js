// Follows a job through its event stream. EventSource cannot send a token, so fetch reads it.
import { sleep, untilVisible } from "../lib/async.js";
import { isActive, request, requestJson } from "./client.js";

/** @import { Job } from "./types.js" */

const PAUSE_MS = 100;

/**
 * Awaits `arrived` after each batch of events, until it returns false or the stream ends.
 * @param {Response} response
 * @param {() => Promise<boolean>} arrived
 */
async function readEvents(response, arrived) {
  const reader = response.body?.getReader();
  if (!reader) return;
  // A stream that is cut, as by a proxy, has just ended early.
  const read = () => reader.read().catch(() => ({ done: true }));
  while (!(await read()).done) {
    if (!(await arrived())) return reader.cancel().catch(() => {});
  }
}

/**
 * Reports the job after each change until it has ended. An event only says when to ask for the
 * job, so none that is lost while the daemon restarts can leave the page wrong.
 * @param {Job} job
 * @param {AbortSignal} signal
 * @param {(job: Job) => void} changed
 */
export async function followJob(job, signal, changed) {
  const path = `v1/jobs/${job.id}`;
  const refresh = async () => {
    job = await requestJson(path, { signal });
    changed(job);
    await sleep(PAUSE_MS, signal);
    // A browser has six connections to a host, so hidden tabs give theirs up.
    return isActive(job) && !document.hidden;
  };
  while (isActive(job)) {
    await untilVisible(signal);
    await request(`${path}/events`, { signal }, (response) => readEvents(response, refresh));
    if (isActive(job)) await refresh();
  }
}
