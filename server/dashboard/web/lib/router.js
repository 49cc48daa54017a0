// Hash URLs such as #/jobs/ID?field=p. They need nothing from the server, behind any proxy.
import { isAbort } from "./async.js";
import { fill, h } from "./dom.js";

/**
 * @typedef {object} Visit
 * @property {string} id what the route's pattern captured
 * @property {URLSearchParams} query
 * @property {AbortSignal} signal aborted when the user leaves
 * @property {() => void} end aborts the signal early
 * @property {(error: unknown) => void} fail replaces the view with the error
 */
/** @typedef {(visit: Visit) => Promise<import("./dom.js").Child>} View */
/** @typedef {{path: RegExp, section: string, view: View}} Route */
/** @typedef {Record<string, string | number | null | undefined>} Query */

/**
 * @param {string} path
 * @param {Query} [query] empty values are left out
 */
export function withQuery(path, query = {}) {
  const given = Object.entries(query).filter(([, value]) => value != null && value !== "");
  const text = new URLSearchParams(given.map(([name, value]) => [name, `${value}`])).toString();
  return text ? `${path}?${text}` : path;
}

function currentAddress() {
  const [path, ...rest] = location.hash.slice(1).split("?");
  return { path: path || "/", query: new URLSearchParams(rest.join("?")) };
}

/**
 * Records a view's state in its URL, without drawing the view again.
 * @param {Query} changes
 */
export function rememberInUrl(changes) {
  const { path, query } = currentAddress();
  history.replaceState(
    history.state,
    "",
    withQuery(`#${path}`, { ...Object.fromEntries(query), ...changes }),
  );
}

/** @param {string | undefined} section */
function markSection(section) {
  for (const link of document.querySelectorAll("[data-section]")) {
    if (link.getAttribute("data-section") === section) link.setAttribute("aria-current", "page");
    else link.removeAttribute("aria-current");
  }
}

/**
 * Tells the tab, the keyboard and screen readers that the page has changed.
 * @param {HTMLElement} root
 * @param {import("./dom.js").Child} content
 */
function present(root, content) {
  fill(root, content);
  const heading = root.querySelector("h1");
  document.title = `${heading?.textContent ?? ""} · cweno`;
  heading?.setAttribute("tabindex", "-1");
  heading?.focus({ preventScroll: true });
  scrollTo(0, 0);
  root.querySelector("[data-landing]")?.scrollIntoView();
}

/**
 * @param {HTMLElement} root
 * @param {Route[]} routes
 * @param {(error: unknown, retry: () => void) => import("./dom.js").Child} failurePage
 */
export function startRouter(root, routes, failurePage) {
  let leave = new AbortController();

  async function show() {
    leave.abort();
    const own = (leave = new AbortController());
    const { signal } = own;
    const end = () => own.abort();
    /** @param {unknown} error */
    const fail = (error) => {
      if (own !== leave || isAbort(error)) return;
      end();
      present(root, failurePage(error, show));
    };
    const { path, query } = currentAddress();
    const route = routes.find((candidate) => candidate.path.test(path));
    markSection(route?.section);
    fill(root, h("p", { class: "loading" }, "Loading…"));
    try {
      if (!route) throw new Error("There is no page at this address.");
      const id = route.path.exec(path)?.[1] ?? "";
      const content = await route.view({ id, query, signal, end, fail });
      if (!signal.aborted) present(root, content);
    } catch (error) {
      fail(error);
    }
  }

  addEventListener("hashchange", show);
  show();
}
