// The live list of studies.
import { h } from "../lib/dom.js";
import { linkButton, pageHeader } from "../ui/controls.js";
import { workList } from "../ui/work-list.js";
import { describeStudy } from "../ui/work.js";

/** @type {import("../lib/router.js").View} */
export async function studiesView(visit) {
  /** @type {import("../ui/work-list.js").Listing<import("../api/types.js").Study>} */
  const listing = {
    collection: "studies",
    describe: describeStudy,
    whenEmpty: [
      h("p", {}, "No studies yet. A study runs one problem on finer grids, or with other values."),
      linkButton("slope", "Measure the scheme's order", "#/studies/new"),
    ],
  };
  const create = linkButton("plus", "New study", "#/studies/new", { class: "button primary" });
  return [pageHeader("Studies", null, create), await workList(listing, visit)];
}
