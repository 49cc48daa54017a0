// Every request to the API. Paths are relative to the page, so a proxy may serve it under a prefix.
//
// A 401 asks for the token and tries again. While the daemon is away, a request that changes
// nothing waits for it; any other fails, so that nothing happens long after its click.
import { connection } from "./connection.js";
import { token } from "./token.js";

/** @import { Problem, Work } from "./types.js" */

/**
 * @typedef {object} Options
 * @property {string} [method]
 * @property {string} [body]
 * @property {AbortSignal} [signal]
 * @property {boolean} [repeatable] whether it changes nothing; true for GET
 */

/** Answers that may break off, from a daemon that is up, before the request is given up. */
const MOST_BROKEN = 3;

export class ApiError extends Error {
  /** @param {Problem} problem */
  constructor(problem) {
    super(problem.detail);
    this.problem = problem;
  }
}

/** @param {Response} response */
async function refusal(response) {
  const { status } = response;
  if (response.headers.get("Content-Type")?.includes("problem+json")) {
    return new ApiError(await response.json());
  }
  // What a proxy says when the daemon behind it is down.
  if (status >= 502 && status <= 504) return new TypeError(response.statusText);
  return new ApiError({ status, detail: `The server answered with status ${status}.` });
}

/**
 * @template T
 * @param {string} path
 * @param {Options} options
 * @param {(response: Response) => Promise<T>} read
 * @returns {Promise<T>}
 */
export async function request(path, options, read) {
  const { method = "GET", body, signal, repeatable = method === "GET" } = options;
  let broken = 0;
  for (;;) {
    const sent = token.value;
    const headers = new Headers(sent ? { Authorization: `Bearer ${sent}` } : {});
    if (body !== undefined) headers.set("Content-Type", "application/json");
    try {
      const response = await fetch(path, { method, body, headers, signal, cache: "no-store" });
      if (!response.ok) throw await refusal(response);
      return await read(response);
    } catch (error) {
      signal?.throwIfAborted();
      if (error instanceof ApiError && error.problem.status === 401) {
        if (await token.replace(sent)) continue;
        throw new ApiError({ status: 401, detail: "This daemon needs its access token." });
      }
      // fetch() reports every network failure as a TypeError.
      if (!(error instanceof TypeError)) throw error;
      if (await connection.check()) broken++;
      if (!repeatable || broken === MOST_BROKEN)
        throw new Error("The daemon did not answer.", { cause: error });
      await connection.restored(signal);
    }
  }
}

/**
 * @param {string} path
 * @param {Options} options
 * @returns {Promise<any>} null for an empty reply
 */
export function requestJson(path, options) {
  return request(path, options, async (response) =>
    response.status === 204 ? null : response.json(),
  );
}

/** @param {Work} work */
export function isActive(work) {
  return work.status === "queued" || work.status === "running";
}
