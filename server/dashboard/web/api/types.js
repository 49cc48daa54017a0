// The documents of the API, as far as the dashboard reads them. openapi.json describes them whole.

/** @typedef {"queued" | "running" | "succeeded" | "failed" | "cancelled"} Status */

/**
 * A resolved spec.
 * @typedef {object} Spec
 * @property {string} name
 * @property {string} [description]
 * @property {Record<string, number>} [parameters]
 * @property {{type: string, variables?: string[], define?: Record<string, string>}} equation
 * @property {{x: number[], y?: number[], cells: number[]}} grid
 * @property {{end: number, cfl?: number, lambda?: number}} time
 * @property {{weights: string, indicators?: string}} scheme
 * @property {string | Record<string, string> | null} [exact]
 */

/** @typedef {{l1: number, l2: number, linf: number}} Norms */

/**
 * @typedef {object} Summary
 * @property {number} solver_seconds
 * @property {number | null} cell_updates_per_second
 * @property {number} limited_cells
 * @property {Record<string, Norms>} [errors]
 * @property {Record<string, Norms>} [point_errors]
 */

/** @typedef {{code: string, message: string}} Failure */
/** @typedef {{index: number, time: number}} Frame */

/**
 * What jobs and studies have in common.
 * @typedef {object} Work
 * @property {string} id
 * @property {string} name
 * @property {Status} status
 * @property {number} progress
 * @property {string} created_at
 * @property {number | null} [eta_seconds]
 */

/**
 * @typedef {object} JobDetails
 * @property {{study?: string}} links
 * @property {{reason: string | null}} [slurm]
 * @property {number} time
 * @property {number} steps
 * @property {Spec} spec
 * @property {Frame[]} frames
 * @property {string[]} warnings
 * @property {Failure | null} error
 * @property {Summary | null} summary
 */
/** @typedef {Work & JobDetails} Job */

/** @typedef {{position: number[], values: Record<string, number>}} ProbeValues */

/**
 * A row of a convergence study (cells to linf_order) or of a sweep (values to probes).
 * @typedef {object} StudyRow
 * @property {string | null} job
 * @property {Status} status
 * @property {Failure | null} error
 * @property {number} cells
 * @property {number} [cells_y]
 * @property {number | null} l1
 * @property {number | null} l1_order
 * @property {number | null} linf
 * @property {number | null} linf_order
 * @property {Record<string, unknown>} values
 * @property {Summary | null} summary
 * @property {ProbeValues[] | null} probes
 */

/**
 * @typedef {object} StudyDetails
 * @property {"convergence" | "sweep"} kind
 * @property {StudyRow[]} table
 * @property {string} [field]
 * @property {"points" | "averages"} [values]
 * @property {boolean} [estimated]
 * @property {string | null} [note]
 */
/** @typedef {Work & StudyDetails} Study */

/**
 * @typedef {object} Preset
 * @property {string} name
 * @property {string} title
 * @property {string} group
 * @property {string} description
 * @property {string} equation
 * @property {number} dimensions
 * @property {any} spec as its author wrote it
 */

/**
 * @typedef {object} Validation
 * @property {Spec} spec
 * @property {{steps: number, cell_updates: number, memory_bytes: number, disk_bytes: number}} estimate
 * @property {string[]} fields
 * @property {string[]} warnings
 */

/** @typedef {{pointer: string, detail: string, column?: number}} Fault */

/**
 * @typedef {object} Problem
 * @property {number} status
 * @property {string} detail
 * @property {Fault[]} [errors]
 * @property {number} [line]
 * @property {number} [column]
 */

/**
 * @typedef {object} History
 * @property {number[]} time
 * @property {number[]} dt
 * @property {Record<string, Record<"total" | "min" | "max" | "total_variation", number[]>>} variables
 * @property {{position: number[], fields: Record<string, number[]>}[]} probes
 */

export {};
