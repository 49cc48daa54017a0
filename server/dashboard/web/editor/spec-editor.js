// The full spec as text, checked by the daemon as it is typed.
import { ApiError, requestJson } from "../api/client.js";
import { debounced, oneAtATime } from "../lib/async.js";
import { fill, h } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { recallDraft, storeDraft } from "../lib/storage.js";
import { card } from "../ui/controls.js";
import { icon } from "../ui/icons.js";
import { notice, toastFailure } from "../ui/notices.js";
import { codeArea } from "./code-area.js";
import { costFacts } from "./cost.js";
import { faultLocator, lineOf, parse, pretty, syntaxSpan } from "./json-text.js";

/** @import { Fault, Problem, Validation } from "../api/types.js" */

const TYPING_PAUSE_MS = 150;
const STALE_EXACT =
  "The problem has changed but its “exact” solution has not. Errors are measured against that " +
  "formula, so change or remove it if it no longer holds.";

/**
 * @param {string} text
 * @param {Problem} problem
 * @returns {(Fault & import("./code-area.js").Mark)[]}
 */
function placeFaults(text, { errors, detail, line, column }) {
  const faults = errors?.length ? errors : [{ pointer: "", detail }];
  const locate = line ? () => syntaxSpan(text, line, column ?? 1) : faultLocator(text);
  return faults.map((fault) => ({ ...fault, ...locate(fault) })).sort((a, b) => a.start - b.start);
}

/**
 * @param {import("../api/types.js").Spec} before
 * @param {import("../api/types.js").Spec} after
 */
function exactMayBeStale(before, after) {
  const same = (/** @type {string} */ key) =>
    JSON.stringify(Reflect.get(before, key)) === JSON.stringify(Reflect.get(after, key));
  const isFormula = Boolean(after.exact) && typeof after.exact === "object";
  return isFormula && same("exact") && !["equation", "initial", "boundary"].every(same);
}

/** Sends "edited" when the spec is changed, and "checked" when the daemon has judged it. */
export class SpecEditor extends EventTarget {
  /** @type {Validation | null} the last that passed */
  validation = null;
  /** @type {ReturnType<typeof placeFaults>} */
  faults = [];
  /** @type {Validation | null} */
  #original = null;
  #verdict = h("span", { class: "verdict", role: "status" });
  #report = h("div", { class: "report" });
  #code = codeArea("Spec as JSON", () => this.#edited());
  #checkSoon;
  #showsCost;
  #signal;

  /**
   * @param {AbortSignal} signal
   * @param {{showsCost: boolean}} settings
   */
  constructor(signal, { showsCost }) {
    super();
    this.#signal = signal;
    this.#showsCost = showsCost;
    this.#checkSoon = debounced(TYPING_PAUSE_MS, signal, () => {
      storeDraft(this.text);
      this.#check().catch(toastFailure);
    });
    this.element = card("Full spec", this.#verdict, this.#code.element, this.#report);
  }

  get text() {
    return this.#code.text;
  }

  /** The spec as typed, or undefined while it is not a JSON object. */
  get value() {
    const value = parse(this.text);
    return value?.constructor === Object ? value : undefined;
  }

  set value(spec) {
    this.#code.text = pretty(spec);
    this.#edited();
  }

  /** @param {() => Promise<unknown>} firstSpec for a visit that has no draft */
  async start(firstSpec) {
    this.#code.text = recallDraft() ?? pretty(await firstSpec());
    await this.#check();
  }

  /** @param {string} text a new starting point */
  open(text) {
    this.#original = this.validation = null;
    this.#code.text = text;
    this.#edited();
  }

  /** Checks the text now, and moves to its first fault. Resolves to whether there is none. */
  async confirm() {
    storeDraft(this.text);
    await this.#check();
    if (this.faults.length) this.#code.select(this.faults[0]);
    return !this.faults.length;
  }

  #edited() {
    this.dispatchEvent(new Event("edited"));
    this.#checkSoon();
  }

  #check = oneAtATime(async () => {
    const { text } = this;
    const options = { method: "POST", body: text, signal: this.#signal, repeatable: true };
    try {
      const validation = await requestJson("v1/validate", options);
      if (text === this.text) this.#showValid(validation);
    } catch (error) {
      if (!(error instanceof ApiError && [400, 413, 422].includes(error.problem.status)))
        throw error;
      if (text === this.text) this.#showFaults(placeFaults(text, error.problem));
    }
    this.dispatchEvent(new Event("checked"));
  });

  /** @param {Validation} validation */
  #showValid(validation) {
    [this.validation, this.faults] = [validation, []];
    this.#original ??= validation;
    const stale = exactMayBeStale(this.#original.spec, validation.spec);
    const warnings = [...validation.warnings, ...(stale ? [STALE_EXACT] : [])];
    this.#code.mark([]);
    fill(this.#verdict, icon("check"), "Ready to run");
    fill(
      this.#report,
      warnings.map((text) => notice("warning", format.sentence(text))),
      validation.method_reason &&
        h("p", { class: "guide" }, format.sentence(validation.method_reason)),
      this.#showsCost && costFacts(validation.estimate),
    );
  }

  /** @param {SpecEditor["faults"]} faults */
  #showFaults(faults) {
    this.faults = faults;
    const entry = (/** @type {(typeof faults)[0]} */ fault) => {
      const line = `Line ${lineOf(this.text, fault.start)}`;
      const jump = h("button", { type: "button", onclick: () => this.#code.select(fault) }, line);
      return h("li", {}, jump, h("span", {}, fault.detail));
    };
    this.#code.mark(faults);
    fill(this.#verdict, icon("alert"), `${faults.length} fault${faults.length > 1 ? "s" : ""}`);
    fill(this.#report, h("ul", { class: "faults" }, faults.map(entry)));
  }
}
