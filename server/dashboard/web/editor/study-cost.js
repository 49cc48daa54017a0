// The cost of all the jobs of a study, kept up with its plan.
import { ApiError, requestJson } from "../api/client.js";
import { debounced, oneAtATime } from "../lib/async.js";
import { fill, h } from "../lib/dom.js";
import * as format from "../lib/format.js";
import { explain, toastFailure } from "../ui/notices.js";
import { costFacts } from "./cost.js";

const TYPING_PAUSE_MS = 300;

/**
 * @param {() => string | null} body the request, or null while there is none to check; may throw
 * @param {AbortSignal} signal
 */
export function studyCost(body, signal) {
  const element = h("div", {
    class: "study-cost",
    "aria-label": "Cost of the study",
    role: "group",
  });
  const check = oneAtATime(async () => {
    try {
      const text = body();
      if (!text) return fill(element);
      const options = { method: "POST", body: text, signal, repeatable: true };
      const { jobs, refused, estimate } = await requestJson("v1/validate/study", options);
      const counted = `${format.count(jobs)}${refused ? `, and ${refused} faulty` : ""}`;
      return fill(element, costFacts(estimate, [["Jobs", counted]]));
    } catch (error) {
      if (signal.aborted || (error instanceof ApiError && error.problem.status >= 500)) throw error;
      return fill(element, h("p", { class: "guide warning" }, explain(error)));
    }
  });
  const refresh = debounced(TYPING_PAUSE_MS, signal, () => check().catch(toastFailure));
  refresh();
  return { element, refresh };
}
