// A live list of jobs or studies, with a filter and pages.
import { isActive, requestJson } from "../api/client.js";
import { oneAtATime, repeat } from "../lib/async.js";
import { h, keptChildren, refiller } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { withQuery } from "../lib/router.js";
import { iconButton, linkButton } from "./controls.js";
import { cancel, createdAt, mayDelete, nameOf, progressBar, remove, statusBadge } from "./work.js";

/** @import { Work } from "../api/types.js" */
/** @import { Child } from "../lib/dom.js" */

/**
 * @template {Work} Item
 * @typedef {object} Listing
 * @property {import("./work.js").Collection} collection
 * @property {(item: Item) => string} describe
 * @property {(item: Item) => Child} [remarks]
 * @property {(item: Item) => Child} [actions] beside cancel and delete
 * @property {import("../lib/router.js").Query} [filter] further options of its route
 * @property {Child} whenEmpty
 */

const PAGE_SIZE = 20;
const REFRESH_MS = 1000;
const STATUSES = ["queued", "running", "succeeded", "failed", "cancelled"];

/**
 * @template {Work} Item
 * @param {Listing<Item>} listing
 * @param {Item} first
 * @param {() => Promise<void>} refresh
 */
function createRow({ collection, describe, remarks, actions }, first, refresh) {
  const stop = iconButton("stop", "Cancel", () => cancel(collection, first).then(refresh));
  const trash = iconButton("trash", "Delete", async () => {
    if (await mayDelete(collection, first)) await remove(collection, first).then(refresh);
  });
  const link = h("a", { href: `#/${collection}/${first.id}` }, nameOf(first));
  const state = h("div", { class: "row-state" });
  const notes = h("div", { class: "row-remarks" });
  const age = h("div", { class: "row-age" });
  const element = h(
    "li",
    { "data-id": first.id },
    h("div", { class: "row-name" }, link, h("small", {}, describe(first))),
    state,
    age,
    h("div", { class: "actions" }, stop, actions?.(first), trash),
    notes,
  );
  const [showState, showNotes, showAge] = [state, notes, age].map(refiller);
  /** @param {Item} item */
  const update = (item) => {
    showState(item, () => [statusBadge(item.status), progressBar(item)]);
    showNotes(item, () => remarks?.(item));
    showAge(format.ago(item.created_at), () => createdAt(item));
    if (!isActive(item) && document.activeElement === stop) link.focus();
    stop.hidden = !isActive(item);
  };
  return { element, update };
}

/**
 * @param {string} base
 * @param {string} chosen
 */
function statusFilter(base, chosen) {
  const link = (/** @type {string} */ status) => {
    const props = { href: withQuery(base, { status }), "aria-current": `${status === chosen}` };
    return h("a", props, format.capitalised(status || "all"));
  };
  return h("nav", { class: "segmented", "aria-label": "Status" }, ["", ...STATUSES].map(link));
}

/**
 * Cursors only lead onward, so the URL keeps those of the pages before this one.
 * @param {(cursors: string[]) => string} address
 * @param {string[]} cursors
 * @param {string | null} next
 */
function pageLinks(address, cursors, next) {
  if (!cursors.length && !next) return null;
  return [
    cursors.length > 0 && linkButton(null, "← Newer", address(cursors.slice(0, -1))),
    h("span", {}, `Page ${cursors.length + 1}`),
    next && linkButton(null, "Older →", address([...cursors, next])),
  ];
}

/**
 * @template {Work} Item
 * @param {Listing<Item>} listing
 * @param {import("../lib/router.js").Visit} visit
 */
export async function workList(listing, { query, signal, fail }) {
  const { collection } = listing;
  const base = `#/${collection}`;
  const status = query.get("status") ?? "";
  const cursors = query.get("after")?.split(" ") ?? [];
  const address = (/** @type {string[]} */ trail) =>
    withQuery(base, { status, after: trail.join(" ") });
  const list = h("ul", {
    class: "rows",
    tabindex: -1,
    "aria-label": format.capitalised(collection),
  });
  const none =
    status || cursors.length ? h("p", {}, `No ${status} ${collection} here.`) : listing.whenEmpty;
  const empty = h("div", { class: "empty" }, none);
  const pager = h("nav", { class: "pager", "aria-label": "Pages" });
  const showPager = refiller(pager);

  const refresh = oneAtATime(async () => {
    const path = withQuery(`v1/${collection}`, {
      ...listing.filter,
      status,
      limit: PAGE_SIZE,
      cursor: cursors.at(-1),
    });
    const page = await requestJson(path, { signal });
    showRows(page[collection]);
    empty.hidden = page[collection].length > 0;
    showPager(page.next, () => pageLinks(address, cursors, page.next));
  });
  /** @type {(items: Item[]) => void} */
  const showRows = keptChildren(
    list,
    (item) => item.id,
    (item) => createRow(listing, item, refresh),
  );

  await refresh();
  repeat(REFRESH_MS, signal, refresh).catch(fail);
  return [statusFilter(base, status), h("div", { class: "card flush" }, list, empty), pager];
}
