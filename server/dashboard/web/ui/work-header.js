// The top of a job's or a study's page.
import { isActive } from "../api/client.js";
import { h, refiller } from "../lib/dom.js";
import { button, iconButton, pageHeader } from "./controls.js";
import { cancel, createdAt, mayDelete, nameOf, progressBar, remove, statusBadge } from "./work.js";

/** @import { Work } from "../api/types.js" */
/** @import { Child } from "../lib/dom.js" */

/**
 * @param {import("./work.js").Collection} collection
 * @param {Work} first
 * @param {import("../lib/router.js").Visit} visit
 * @param {{description: Child, actions: Child}} parts
 */
export function workHeader(collection, first, visit, { description, actions }) {
  const status = h("span", { role: "status" });
  const progress = h("span");
  const stop = button("stop", "Cancel", () => cancel(collection, first));
  const trash = iconButton("trash", "Delete", async () => {
    if (!(await mayDelete(collection, first))) return;
    // The page's own requests would find nothing from here on.
    visit.end();
    await remove(collection, first).then(() => location.replace(`#/${collection}`), visit.fail);
  });
  const lead = [status, h("span", {}, description), createdAt(first), progress];
  const [showStatus, showProgress] = [status, progress].map(refiller);
  return {
    element: pageHeader(nameOf(first), lead, stop, actions, trash),
    /** @param {Work} work */
    update(work) {
      showStatus(work.status, () => statusBadge(work.status));
      showProgress([work.status, work.progress], () => progressBar(work));
      stop.hidden = !isActive(work);
    },
  };
}
