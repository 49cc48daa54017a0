// The questions that the page asks, as modal dialogs.
import { h } from "../lib/dom.js";
import { labelled } from "./controls.js";
import { notice } from "./notices.js";

/**
 * @param {string} title
 * @param {import("../lib/dom.js").Child} content
 * @param {{accept?: string, decline: string, kind?: string}} buttons
 * @returns {Promise<boolean>} whether the user accepted
 */
function ask(title, content, { accept, decline, kind = "primary" }) {
  const dialog = h("dialog", { "aria-label": title });
  const actions = h(
    "div",
    { class: "actions" },
    h("button", { type: "button", class: "button", onclick: () => dialog.close() }, decline),
    accept && h("button", { class: `button ${kind}`, value: "yes" }, accept),
  );
  dialog.append(h("form", { method: "dialog" }, h("h2", {}, title), content, actions));
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "yes");
    });
  });
}

/**
 * @param {string} title
 * @param {string} consequence
 */
export function confirmDeletion(title, consequence) {
  return ask(title, h("p", {}, consequence), { accept: "Delete", decline: "Keep", kind: "danger" });
}

/** @param {string} text */
export function showForCopying(text) {
  const area = h("textarea", { readonly: true, rows: 10, "aria-label": "The command" }, text);
  area.addEventListener("focus", () => area.select());
  return ask("Copy this command", area, { decline: "Close" });
}

/**
 * @param {boolean} refused whether the daemon has turned a token down
 * @returns {Promise<import("../api/token.js").Answer | null>}
 */
export async function askForToken(refused) {
  // Anything else cannot be sent in a header.
  const pattern = "\\s*[!-~][ -~]*\\s*";
  const input = h("input", { type: "password", required: true, autocomplete: "off", pattern });
  const remember = h("input", { type: "checkbox" });
  const content = [
    h("p", {}, "This daemon needs its token: the one it was started with, or the one it printed."),
    refused && notice("error", "The daemon did not accept that token."),
    labelled("Token", input),
    h("label", { class: "checkbox" }, remember, "Remember it on this device"),
  ];
  const accepted = await ask("Access token", content, { accept: "Continue", decline: "Not now" });
  return accepted ? { value: input.value.trim(), remember: remember.checked } : null;
}
