// The choice of a second 1D job to draw over the first.
import { requestJson } from "../../api/client.js";
import { fill, h } from "../../lib/dom.js";
import * as format from "../../lib/format.js";
import { rememberInUrl } from "../../lib/router.js";
import { options } from "../../ui/controls.js";
import { toastFailure } from "../../ui/notices.js";
import { nameOf } from "../../ui/work.js";

/** @import { Job } from "../../api/types.js" */

const MOST_CANDIDATES = 100;

/** @param {Job} job */
function isComparable({ spec, frames }) {
  return !spec.grid.y && frames.length > 0;
}

/**
 * Jobs that are compared often share a name, so this adds what sets them apart.
 * @param {Job} job
 */
export function overlayName(job) {
  return `${nameOf(job)} (${format.gridSize(job.spec.grid.cells)}, ${job.spec.scheme.weights})`;
}

/**
 * @param {Job} job
 * @param {import("../../lib/router.js").Visit} visit
 * @param {(other: Job | null) => void} changed
 */
export function overlayPicker(job, { query, signal }, changed) {
  const select = h("select", { "aria-label": "Overlay another job", hidden: true });
  /** @type {Job[]} */
  let candidates = [];
  const choose = () => changed(candidates.find(({ id }) => id === select.value) ?? null);

  async function load() {
    const wanted = query.get("compare") ?? "";
    /** @type {Job[]} */
    const jobs = (await requestJson(`v1/jobs?limit=${MOST_CANDIDATES}`, { signal })).jobs;
    if (wanted && !jobs.some(({ id }) => id === wanted)) {
      await requestJson(`v1/jobs/${encodeURIComponent(wanted)}`, { signal }).then(
        (older) => jobs.push(older),
        toastFailure,
      );
    }
    candidates = jobs.filter((other) => other.id !== job.id && isComparable(other));
    fill(
      select,
      options([["", "Overlay: none"]], ""),
      options(
        candidates.map((other) => [other.id, overlayName(other)]),
        wanted,
      ),
    );
    select.hidden = !candidates.length;
    if (select.value) choose();
  }

  select.addEventListener("change", () => {
    rememberInUrl({ compare: select.value });
    choose();
  });
  load().catch(toastFailure);
  return select;
}
