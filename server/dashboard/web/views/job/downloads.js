// Links to the frame on show, in every format.
import { h, refiller } from "../../lib/dom.js";
import * as format from "../../lib/format.js";
import { withQuery } from "../../lib/router.js";
import { card } from "../../ui/controls.js";
import { downloadLink } from "../../ui/transfer.js";

/** @import { Frame, Job } from "../../api/types.js" */

const FORMATS = [
  { ending: "csv", label: "CSV", use: "For a spreadsheet", tables: true },
  { ending: "json", label: "JSON", use: "For any program", tables: true },
  { ending: "npy", label: "NumPy", use: "For numpy.load" },
  { ending: "nc", label: "NetCDF", use: "Every frame, for xarray" },
  { ending: "vti", label: "VTK", use: "For ParaView" },
  { ending: "png", label: "PNG", use: "A figure of the field on show" },
];

/**
 * @param {Job} job
 * @param {Frame} frame
 * @param {import("../../lib/router.js").Query} plot the options of a picture of what is on show
 * @param {boolean} complete whether every frame is there
 */
function groups(job, frame, plot, complete) {
  /** @type {(title: string, subject: string, slice?: import("../../lib/router.js").Query[""]) => HTMLElement} */
  const group = (title, subject, slice) => {
    const offered = FORMATS.filter(({ ending, tables }) =>
      subject === "history" ? tables : !(slice && ending === "png"),
    );
    const links = offered.map(({ ending, label, use }) => {
      const oneFrame = subject !== "history" && !(ending === "nc" && complete);
      const drawn = subject === "result" ? plot : { slice: plot.slice };
      const query = { frame: oneFrame ? frame.index : null, slice, ...(ending === "png" && drawn) };
      const path = withQuery(`v1/jobs/${job.id}/${subject}.${ending}`, query);
      return downloadLink(label, path, ending === "nc" && oneFrame ? "For xarray" : use);
    });
    const props = { class: "downloads", role: "group", "aria-label": title };
    return h("div", props, h("h3", {}, title), h("div", { class: "actions" }, links));
  };
  return [
    group("Solution", "result"),
    plot.slice ? group("This slice", "result", plot.slice) : null,
    group("Weights", "weights"),
    group("History", "history"),
  ];
}

/** @param {Job} first */
export function downloadsCard(first) {
  const when = h("small");
  const links = h(
    "div",
    { class: "stack" },
    h("p", { class: "muted" }, "Nothing to download yet."),
  );
  const showLinks = refiller(links);
  return {
    element: card("Downloads", when, links),
    /** @type {(job: Job, frame: Frame, plot: import("../../lib/router.js").Query) => void} */
    showFrame(job, frame, plot) {
      const complete = job.status === "succeeded";
      when.textContent = `at t = ${format.number(frame.time)}`;
      showLinks([frame.index, plot, complete], () => groups(first, frame, plot, complete));
    },
  };
}
