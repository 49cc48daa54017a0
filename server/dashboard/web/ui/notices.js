// Ways to tell the user something: in place, in passing, or in place of a whole view.
import { ApiError } from "../api/client.js";
import { isAbort } from "../lib/async.js";
import { byId, h } from "../lib/dom.js";
import { icon } from "./icons.js";

/** @import { Child } from "../lib/dom.js" */

const TOAST_MS = { note: 3000, error: 10000 };

/** @param {unknown} error */
export function explain(error) {
  const faults = error instanceof ApiError ? error.problem.errors : null;
  if (faults?.length) return faults.map(({ detail }) => detail).join(" ");
  return error instanceof Error ? error.message : String(error);
}

/**
 * @param {"note" | "warning" | "error"} kind
 * @param {...Child} content
 */
export function notice(kind, ...content) {
  const sign = kind !== "note" && icon("alert");
  return h("div", { class: `notice ${kind}` }, sign, h("div", {}, ...content));
}

/**
 * @param {string} message
 * @param {"note" | "error"} [kind]
 */
export function toast(message, kind = "note") {
  const element = byId("toasts").appendChild(h("p", { class: `toast ${kind}` }, message));
  setTimeout(() => element.remove(), TOAST_MS[kind]);
}

/** @param {unknown} error */
export function toastFailure(error) {
  if (!isAbort(error)) toast(explain(error), "error");
}

/**
 * @param {unknown} error
 * @param {() => void} retry
 */
export function failurePage(error, retry) {
  /** @type {Record<number, string>} */
  const titles = { 401: "A token is needed", 404: "Not found" };
  const status = error instanceof ApiError ? error.problem.status : 0;
  const again = status === 401 ? "Enter the token" : "Try again";
  return h(
    "section",
    { class: "empty" },
    h("h1", {}, titles[status] ?? "This page cannot be shown"),
    h("p", {}, explain(error)),
    h(
      "div",
      { class: "actions" },
      status !== 404 && h("button", { class: "button primary", onclick: retry }, again),
      h("a", { class: "button", href: "#/" }, "Go to the start"),
    ),
  );
}
