// The live list of jobs.
import { h } from "../lib/dom.js";
import { sentence } from "../lib/format.js";
import { iconButton, linkButton, pageHeader } from "../ui/controls.js";
import { workList } from "../ui/work-list.js";
import { describeJob } from "../ui/work.js";

/** @import { Job } from "../api/types.js" */

/** @param {Job} job */
function remarks({ error, warnings }) {
  return [
    error && h("p", { class: "error" }, sentence(error.message)),
    warnings.map((warning) => h("p", { class: "warning" }, sentence(warning))),
  ];
}

/** @type {import("../lib/router.js").View} */
export async function jobsView(visit) {
  /** @type {import("../ui/work-list.js").Listing<Job>} */
  const listing = {
    collection: "jobs",
    filter: { members: "false" },
    describe: describeJob,
    remarks,
    actions: (job) => iconButton("edit", "Edit and run again", `#/new?job=${job.id}`),
    whenEmpty: [
      h("p", {}, "No jobs yet. Those posted with curl appear here too."),
      linkButton("play", "Pick a problem", "#/"),
    ],
  };
  const create = linkButton("plus", "New job", "#/new", { class: "button primary" });
  const lead = h(
    "span",
    {},
    "Those of a study are listed under ",
    h("a", { href: "#/studies" }, "Studies"),
    ".",
  );
  return [pageHeader("Jobs", lead, create), await workList(listing, visit)];
}
