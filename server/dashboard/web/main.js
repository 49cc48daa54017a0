// The page's entry: the table of views, and the controls that all of them share.
import { connection, watchConnection } from "./api/connection.js";
import { token } from "./api/token.js";
import { byId, fill, h } from "./lib/dom.js";
import { startRouter } from "./lib/router.js";
import { theme } from "./lib/theme.js";
import { iconButton } from "./ui/controls.js";
import { askForToken } from "./ui/dialogs.js";
import { failurePage } from "./ui/notices.js";
import { galleryView } from "./views/gallery.js";
import { jobView } from "./views/job.js";
import { jobsView } from "./views/jobs.js";
import { newJobView } from "./views/new-job.js";
import { newStudyView } from "./views/new-study.js";
import { referenceView } from "./views/reference.js";
import { studiesView } from "./views/studies.js";
import { studyView } from "./views/study.js";

/** @type {import("./lib/router.js").Route[]} */
const ROUTES = [
  { path: /^\/$/, section: "start", view: galleryView },
  { path: /^\/new$/, section: "start", view: newJobView },
  { path: /^\/jobs$/, section: "jobs", view: jobsView },
  { path: /^\/jobs\/(\w+)$/, section: "jobs", view: jobView },
  { path: /^\/studies$/, section: "studies", view: studiesView },
  { path: /^\/studies\/new$/, section: "studies", view: newStudyView },
  { path: /^\/studies\/(\w+)$/, section: "studies", view: studyView },
  { path: /^\/api$/, section: "api", view: referenceView },
];

function showTools() {
  const forget = iconButton("lock", "Forget the token", () => {
    token.forget();
    location.reload();
  });
  const showForget = () => forget.toggleAttribute("hidden", !token.value);
  token.addEventListener("change", showForget);
  showForget();
  const toggle = iconButton("contrast", "Switch between light and dark", () => theme.toggle());
  fill(byId("tools"), forget, toggle);
}

function showConnection() {
  const message = "The daemon is unreachable. This page will carry on when it is back.";
  fill(byId("connection"), !connection.reachable && h("p", {}, message));
}

token.ask = askForToken;
connection.addEventListener("change", showConnection);
showTools();
watchConnection();
startRouter(byId("view"), ROUTES, failurePage);
