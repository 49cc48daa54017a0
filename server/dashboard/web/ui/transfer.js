// Taking things out of the page: downloads, and requests as curl commands.
import { request } from "../api/client.js";
import { token } from "../api/token.js";
import { h } from "../lib/dom.js";
import { linkButton, perform } from "./controls.js";
import { showForCopying } from "./dialogs.js";
import { toast } from "./notices.js";

const SAVE_MS = 60000;

/**
 * The name that a browser would give the file: `filename*` has the letters that `filename` lacks.
 * @param {Response} response
 */
function fileName(response) {
  const disposition = response.headers.get("Content-Disposition") ?? "";
  const encoded = /filename\*=UTF-8''([^;]+)/i.exec(disposition)?.[1];
  if (encoded) return decodeURIComponent(encoded);
  const plain = /filename="?([^";]+)/.exec(disposition)?.[1];
  return plain ?? new URL(response.url).pathname.split("/").pop();
}

/** @param {Response} response */
async function save(response) {
  const href = URL.createObjectURL(await response.blob());
  h("a", { href, download: fileName(response) }).click();
  setTimeout(() => URL.revokeObjectURL(href), SAVE_MS);
}

/**
 * A plain link, which the browser streams to disk. A link cannot carry the token, so when there
 * is one the page fetches the file itself.
 * @param {string} label
 * @param {string} path
 * @param {string} description
 */
export function downloadLink(label, path, description) {
  const link = linkButton("download", label, path, { download: true, title: description });
  link.addEventListener("click", (event) => {
    if (!token.value) return;
    event.preventDefault();
    perform(link, () => request(link.href, { repeatable: false }, save));
  });
  return link;
}

/** @param {string} text */
function shellQuoted(text) {
  return `'${text.replaceAll("'", "'\\''")}'`;
}

/**
 * @param {string} path
 * @param {string} body
 */
export async function copyAsCurl(path, body) {
  const command = [
    `curl ${shellQuoted(new URL(`${path}?wait=60`, location.href).href)}`,
    ...(token.value ? ['-H "Authorization: Bearer $CWENO_TOKEN"'] : []),
    `--data-raw ${shellQuoted(body.trim())}`,
  ].join(" \\\n  ");
  try {
    await navigator.clipboard.writeText(command);
    toast("Copied the curl command.");
  } catch {
    // Browsers offer the clipboard only on localhost and over HTTPS.
    await showForCopying(command);
  }
}
