// One job: how it stands, its solution and weights, its history, and its downloads.
import { loadFieldNames } from "../api/catalogue.js";
import { isActive, requestJson } from "../api/client.js";
import { followJob } from "../api/events.js";
import { pretty } from "../editor/json-text.js";
import { h, refiller } from "../lib/dom.js";
import { button, card, linkButton } from "../ui/controls.js";
import { equationDisplay } from "../ui/equation.js";
import { copyAsCurl } from "../ui/transfer.js";
import { workHeader } from "../ui/work-header.js";
import { describeJob } from "../ui/work.js";
import { downloadsCard } from "./job/downloads.js";
import { historyCard } from "./job/history.js";
import { SolutionCard } from "./job/solution.js";
import { jobNotices, summaryCards } from "./job/summary.js";

/** @import { Job } from "../api/types.js" */

/** @param {Job} job */
function specDisclosure(job) {
  const text = pretty(job.spec);
  const copy = button("copy", "Copy as curl", () => copyAsCurl("v1/jobs", text));
  const title = h("summary", {}, "The spec, with every default filled in");
  return h("details", { class: "card" }, title, h("pre", {}, text), copy);
}

/** @type {import("../lib/router.js").View} */
export async function jobView(visit) {
  const { signal } = visit;
  /** @type {Job} */
  const job = await requestJson(`v1/jobs/${visit.id}`, { signal });
  const names = await loadFieldNames(job.spec, signal);

  const study = job.links.study?.split("/").pop();
  const header = workHeader("jobs", job, visit, {
    description: [
      describeJob(job),
      study && [" · ", h("a", { href: `#/studies/${study}` }, "part of a study")],
    ],
    actions: [
      linkButton("edit", "Edit and run again", `#/new?job=${job.id}`),
      linkButton("slope", "Study", `#/studies/new?job=${job.id}`, {
        title: "Run it on finer grids, or with other values",
      }),
    ],
  });
  const [notices, summary] = [h("div", { class: "stack" }), h("div", { class: "contents" })];
  const [showNotices, showSummary] = [notices, summary].map(refiller);
  const downloads = downloadsCard(job);
  const solution = new SolutionCard(job, names, visit, downloads.showFrame);
  const history = historyCard(names, signal);

  /** @param {Job} now */
  const update = (now) => {
    header.update(now);
    const news = [now.error, now.warnings, now.status, now.slurm, now.waiting_reason];
    showNotices(news, () => jobNotices(now));
    showSummary([now.summary, now.steps, isActive(now)], () => summaryCards(now));
    // History reads no frame, but the picture should not queue behind it.
    solution.update(now).then(() => history.update(now));
  };
  update(job);
  followJob(job, signal, update).catch(visit.fail);

  const cards = h("div", { class: "columns" }, summary, downloads.element);
  const law = equationDisplay(job.spec);
  const about = job.spec.description && h("p", { class: "description" }, job.spec.description);
  return [
    header.element,
    about,
    notices,
    solution.element,
    law && card("Equation", null, law),
    cards,
    history.element,
    specDisclosure(job),
  ];
}
