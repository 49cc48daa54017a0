// A new study: the plan beside the spec that it varies.
import { loadPresets, loadStartingSpec } from "../api/catalogue.js";
import { ApiError } from "../api/client.js";
import { pretty } from "../editor/json-text.js";
import { SpecEditor } from "../editor/spec-editor.js";
import { studyCost } from "../editor/study-cost.js";
import { convergencePlan, sweepPlan, tolerancePlan } from "../editor/study-plans.js";
import { fill, h } from "../lib/dom.js";
import { rememberInUrl } from "../lib/router.js";
import { button, card, labelled, options, pageHeader, segmented } from "../ui/controls.js";
import { explain, notice, toastFailure } from "../ui/notices.js";
import { copyAsCurl } from "../ui/transfer.js";
import { startAndOpen } from "../ui/work.js";

const FIRST_PRESET = "table1";

/**
 * @param {SpecEditor} editor
 * @param {import("../lib/router.js").Visit} visit
 */
async function problemPicker(editor, { query, signal }) {
  const [presets, spec] = await Promise.all([
    loadPresets(signal),
    loadStartingSpec(query, FIRST_PRESET, signal),
  ]);
  await editor.start(async () => spec);
  const chosen = query.has("job") ? "" : (query.get("preset") ?? FIRST_PRESET);
  const select = h(
    "select",
    { name: "problem" },
    query.has("job") && options([["", `The job “${spec.name}”`]], ""),
    options(
      presets.map(({ name, title }) => [name, title]),
      chosen,
    ),
  );
  select.addEventListener("change", () => {
    const source = { preset: select.value, job: select.value ? null : query.get("job") };
    rememberInUrl(source);
    const own = new URLSearchParams(select.value ? { preset: select.value } : query);
    loadStartingSpec(own, FIRST_PRESET, signal)
      .then((next) => editor.open(pretty(next)))
      .catch(toastFailure);
  });
  return select;
}

/** @type {import("../lib/router.js").View} */
export async function newStudyView(visit) {
  const editor = new SpecEditor(visit.signal, { showsCost: false });
  const problem = await problemPicker(editor, visit);
  const name = h("input", {
    name: "name",
    autocomplete: "off",
    placeholder: "That of the problem",
  });
  const plans = {
    convergence: convergencePlan(editor),
    tolerance: tolerancePlan(editor),
    sweep: sweepPlan(editor),
  };
  let plan = plans.convergence;
  const [planFields, refusal] = [h("div", {}, plan.element), h("div", { role: "alert" })];
  const kinds = segmented(
    "Kind",
    [
      ["convergence", "Finer grids"],
      ["tolerance", "Tolerance"],
      ["sweep", "Sweep of values"],
    ],
    "convergence",
    (kind) => {
      plan = plans[/** @type {keyof typeof plans} */ (kind)];
      fill(planFields, plan.element);
      fill(refusal);
    },
  );

  // The spec goes as typed, so the daemon reads exactly what it has checked.
  const body = () => {
    const head = pretty({ name: name.value || editor.validation?.spec.name, ...plan.request() });
    return `${head.slice(0, -2)},\n  "spec": ${editor.text.trim().replaceAll("\n", "\n  ")}\n}`;
  };
  const cost = studyCost(
    () => (plan.ready() && !editor.faults.length ? body() : null),
    visit.signal,
  );
  const start = async () => {
    try {
      if (await editor.confirm()) await startAndOpen("studies", body(), visit.signal);
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      fill(cost.element);
      fill(refusal, notice("error", explain(error)));
    }
  };
  const actions = h(
    "div",
    { class: "actions" },
    button("play", "Start", start, { class: "button primary" }),
    button("copy", "Copy as curl", () => copyAsCurl("v1/studies", body())),
  );
  const form = card(
    "Plan",
    null,
    labelled("Problem", problem),
    labelled("Name", name),
    kinds,
    planFields,
    cost.element,
    refusal,
    actions,
  );
  form.addEventListener("input", () => {
    fill(refusal);
    cost.refresh();
  });
  editor.addEventListener("checked", cost.refresh);
  const lead =
    "Run one problem on finer and finer grids, to a tolerance, or with every combination of some values.";
  return [pageHeader("New study", lead), h("div", { class: "composer" }, form, editor.element)];
}
