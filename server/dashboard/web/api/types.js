// The documents of the API, as far as the dashboard reads them. openapi.json describes them whole.

/** @typedef {"queued" | "running" | "succeeded" | "failed" | "cancelled"} Status */

/** @typedef {string | number | (string | number)[] | Record<string, string | number>} Formulas */

/**
 * @typedef {object} Equation
 * @property {string} type
 * @property {string[]} [variables]
 * @property {Record<string, string>} [define]
 * @property {Formulas} [flux_x]
 * @property {Formulas} [flux_y]
 * @property {Formulas} [flux_z]
 * @property {Formulas} [source]
 * @property {Formulas} [diffusion]
 * @property {string[]} [tracers]
 * @property {string | number} [viscosity]
 * @property {number} [prandtl]
 * @property {string} [form]
 * @property {(string | number)[]} [velocity]
 * @property {number} [gamma]
 * @property {number} [gravity]
 * @property {string | number} [bottom]
 * @property {string | number} [manning]
 * @property {string | number} [chezy]
 */

/**
 * A resolved spec.
 * @typedef {object} Spec
 * @property {string} name
 * @property {string} [description]
 * @property {Record<string, number>} [parameters]
 * @property {Record<string, unknown>} [data]
 * @property {Equation} equation
 * @property {Record<string, unknown>} initial
 * @property {{x: number[], y?: number[], z?: number[], cells: number[], geometry?: string, solid?: string | number}} grid
 * @property {{end: number, cfl?: number, lambda?: number}} time
 * @property {{method?: string, weights?: string, indicators?: string}} scheme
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
 * @property {Record<string, {l1: number, order: number | null}> | null} [estimated_errors]
 * @property {string | null} [estimate_note]
 */

/** @typedef {{code: string, message: string, time?: number, position?: number[]}} Failure */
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
 * @property {string} [waiting_reason]
 * @property {number} time
 * @property {number} steps
 * @property {Spec} spec
 * @property {string | null} [method_reason]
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
 * @property {number} [cells_z]
 * @property {string} [method] with a tolerance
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
 * @property {"convergence" | "sweep" | "tolerance"} kind
 * @property {StudyRow[]} table
 * @property {string} [field]
 * @property {"points" | "averages"} [values]
 * @property {boolean} [estimated]
 * @property {string | null} [note]
 * @property {number} [tolerance]
 * @property {string | null} [best]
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

/** @typedef {{steps: number, cell_updates: number, memory_bytes: number, disk_bytes: number}} Estimate */

/**
 * @typedef {object} Validation
 * @property {Spec} spec
 * @property {Estimate} estimate
 * @property {string | null} [method_reason]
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
