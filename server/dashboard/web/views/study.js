// One study: its table as it fills, and a plot of it.
import { isActive, requestJson } from "../api/client.js";
import { repeat } from "../lib/async.js";
import { h, refiller } from "../lib/dom.js";
import { card } from "../ui/controls.js";
import { notice } from "../ui/notices.js";
import { downloadLink } from "../ui/transfer.js";
import { workHeader } from "../ui/work-header.js";
import { describeStudy } from "../ui/work.js";
import { errorPlot } from "./study/error-plot.js";
import { sweepPlot } from "./study/sweep-plot.js";
import { studyTable } from "./study/tables.js";

/** @import { Study } from "../api/types.js" */

const REFRESH_MS = 500;

/** @type {import("../lib/router.js").View} */
export async function studyView(visit) {
  const { signal } = visit;
  const path = `v1/studies/${visit.id}`;
  /** @type {Study} */
  const study = await requestJson(path, { signal });

  const header = workHeader("studies", study, visit, {
    description: describeStudy(study),
    actions: downloadLink("CSV", `${path}.csv`, "The table, for a spreadsheet"),
  });
  const [note, table] = [h("div", { class: "stack" }), h("div")];
  const [showNote, showTable] = [note, table].map(refiller);
  const plot = study.kind === "sweep" ? sweepPlot(signal) : errorPlot(signal);

  /** @param {Study} now */
  const update = (now) => {
    header.update(now);
    showNote([now.note, now.best], () => [
      now.note && notice(now.status === "failed" ? "warning" : "note", now.note),
      now.best &&
        notice(
          "note",
          h("a", { href: `#/jobs/${now.best}` }, "The best job"),
          " is the one to use.",
        ),
    ]);
    showTable(now.table, () => studyTable(now));
    plot.draw(now);
    return isActive(now);
  };
  if (update(study)) {
    repeat(REFRESH_MS, signal, async () => update(await requestJson(path, { signal }))).catch(
      visit.fail,
    );
  }
  return [
    header.element,
    note,
    h(
      "div",
      { class: study.kind === "sweep" ? "stack" : "columns" },
      plot.element,
      card("Table", null, table),
    ),
  ];
}
